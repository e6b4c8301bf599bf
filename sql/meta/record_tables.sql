-- Store the checksums of the tables that a stage has just written, one row per table.
INSERT INTO meta_tables SELECT unnest($tables::VARCHAR[]), unnest($checksums::VARCHAR[])
