-- One row a schema version that was applied.
CREATE TABLE meta_schema (version INTEGER NOT NULL);

-- One row a stage: its last good run.
CREATE TABLE meta_stages (
    stage       VARCHAR NOT NULL,
    fingerprint JSON NOT NULL,     -- a hash for each thing it was made from: inputs, settings, code
    finished    TIMESTAMP NOT NULL,
    seconds     DOUBLE NOT NULL,
    summary     VARCHAR NOT NULL
);

-- One row a warning from a stage's last good run.
CREATE TABLE meta_warnings (stage VARCHAR NOT NULL, message VARCHAR NOT NULL);
