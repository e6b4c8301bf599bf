-- One row: the study's posts, its retweets, and its references by a typed or stated handle.
SELECT
    (SELECT count(*) FROM core_posts WHERE text <> '') AS posts,
    (SELECT count(DISTINCT post_id) FROM core_references WHERE kind = 'retweet') AS retweets,
    (SELECT count(*) FROM core_posts WHERE regexp_matches(text, '\B@\w')) AS posts_with_handles
