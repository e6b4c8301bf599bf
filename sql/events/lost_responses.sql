-- One row: the responses, and how many of them are no event, by cause.
WITH placed AS (
    SELECT post_id, bool_or(is_event) AS is_event FROM core_actions WHERE is_response GROUP BY post_id
)

SELECT
    count(*) AS responses,
    count(*) FILTER (is_event IS NULL) AS without_topic,
    count(*) FILTER (NOT is_event) AS not_at_risk
FROM core_posts
LEFT JOIN placed USING (post_id)
WHERE is_response
