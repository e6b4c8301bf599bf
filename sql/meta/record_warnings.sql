-- Store a stage's warnings, one row per warning.
INSERT INTO meta_warnings (stage, message) SELECT $stage, unnest($messages::VARCHAR[])
