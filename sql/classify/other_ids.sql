-- One row per roster account whose handle posted under an id that the roster does not list.
SELECT DISTINCT account
FROM core_authors
JOIN raw_posts USING (post_id)
WHERE author_id NOT IN (SELECT alias FROM raw_aliases WHERE kind = 'id') AND author_id IS NOT NULL
ORDER BY account
