-- One row a table that a stage has written. Stages that read it are stale once this changes.
CREATE TABLE meta_tables ("table" VARCHAR NOT NULL, checksum VARCHAR NOT NULL);
