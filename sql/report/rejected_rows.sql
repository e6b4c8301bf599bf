-- One row per record that could not be read.
SELECT file, line, reason, CASE WHEN $post_text THEN raw END AS raw
FROM raw_rejects
ORDER BY file, line, reason
