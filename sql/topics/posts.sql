-- One row per post of the chosen weeks. The range lets DuckDB skip most of a large table.
SELECT post_id, text
FROM core_posts
WHERE week BETWEEN list_min($weeks) AND list_max($weeks) AND week IN (SELECT unnest($weeks))
ORDER BY week, post_id
