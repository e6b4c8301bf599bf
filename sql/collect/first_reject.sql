-- One row per file with rejected records: their number, and the line and reason of the first.
SELECT file, count(*) AS rejected, min(line) AS line, arg_min(reason, line) AS reason
FROM raw_rejects
GROUP BY file
ORDER BY rejected DESC, file
