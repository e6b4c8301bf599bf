-- One row per week that has a post, with a checksum of its posts that ignores their order.
SELECT
    week,
    count(*) AS posts,
    sum(hash(post_id, text))::VARCHAR AS checksum
FROM core_posts
GROUP BY week
ORDER BY week
