-- One row per author of collected posts who is not on the roster, the busiest first. Those in
-- $ignored are left out.
WITH authors AS (SELECT author, author_id, count(*) AS posts FROM raw_posts GROUP BY ALL)

SELECT coalesce(author, author_id) AS name, sum(posts)::BIGINT AS posts
FROM authors
WHERE account_of(author, author_id) IS NULL
  AND NOT list_has_any($ignored::VARCHAR[], [author, author_id])
GROUP BY name
ORDER BY posts DESC, name
