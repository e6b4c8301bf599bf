-- One row a file with records that were set aside: how many, and the first.
SELECT file, count(*) AS rejected, min(line) AS line, arg_min(reason, line) AS reason
FROM raw_rejects
GROUP BY file
ORDER BY rejected DESC, file
