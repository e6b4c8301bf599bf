-- Store a stage's warnings, one a row.
INSERT INTO meta_warnings (stage, message) SELECT $stage, unnest($messages::VARCHAR[])
