-- One row per warning from the reader of an input file.
SELECT DISTINCT file, unnest(warnings) AS message FROM raw_files ORDER BY ALL
