-- One row: how many of a user's posts have been seen. Reposts count if $with_reposts. Entries
-- that gave no post count as recent, since the profile counts them too.
WITH posts AS (
    FROM live_posts
    WHERE author_id = $user_id
      AND ($with_reposts OR NOT list_contains([ref.kind FOR ref IN refs], 'retweet'))
),

left_out AS (
    SELECT count(DISTINCT post_id) AS entries
    FROM live_flaws
    WHERE user_id = $user_id AND post_id NOT IN (SELECT post_id FROM live_posts WHERE author_id = $user_id)
)

SELECT
    count(*) + (FROM left_out) AS in_all,
    count(*) FILTER (time >= $since) + (FROM left_out) AS since,
    count(*) FILTER (source = 'search') AS searched
FROM posts
