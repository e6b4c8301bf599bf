-- One row: the numbers of posts from the archive, retweets from the archive and retweets from
-- timelines, counted over the users whose archive was searched.
WITH searched AS (
    SELECT source, list_contains([ref.kind FOR ref IN refs], 'retweet') AS is_retweet
    FROM live_posts
    SEMI JOIN live_pins ON user_id = author_id
    WHERE author_id IN (SELECT author_id FROM live_posts WHERE source = 'search')
)

SELECT
    count(*) FILTER (source = 'search'),
    count(*) FILTER (source = 'search' AND is_retweet),
    count(*) FILTER (source = 'timeline' AND is_retweet)
FROM searched
