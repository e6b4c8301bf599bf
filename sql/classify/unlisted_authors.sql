-- One row an author of collected posts who is not on the roster, the busiest first.
SELECT coalesce(author, author_id) AS name, count(*) AS posts
FROM raw_posts
ANTI JOIN core_authors USING (post_id)
GROUP BY name
ORDER BY posts DESC, name
