-- Store the checksums of the tables that a stage has just written, one a row.
INSERT INTO meta_tables SELECT unnest($tables::VARCHAR[]), unnest($checksums::VARCHAR[])
