-- One row: the study's numbers of posts and of retweets.
SELECT
    (SELECT count(*) FROM core_posts) AS posts,
    (SELECT count(DISTINCT post_id) FROM core_references WHERE kind = 'retweet') AS retweets
