-- One row: the numbers of topics (for the study's own seed), weeks and responses, and the numbers
-- of posts and responses that joined no topic.
WITH posts AS (
    SELECT
        week,
        is_response,
        post_id NOT IN (SELECT post_id FROM core_post_topics WHERE replicate = 0) AS is_left_out
    FROM core_posts
)

SELECT
    (SELECT count(*) FROM core_topics WHERE replicate = 0) AS topics,
    count(DISTINCT week) AS weeks,
    count(*) FILTER (is_left_out) AS posts_left_out,
    count(*) FILTER (is_response) AS responses,
    count(*) FILTER (is_response AND is_left_out) AS responses_left_out
FROM posts
