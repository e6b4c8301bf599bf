-- One row per table that a stage has written, with the checksum of its rows.
SELECT "table", checksum FROM meta_tables
