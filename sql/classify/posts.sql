-- One row per post in the study. A post is one action, however many accounts it names.
WITH responses AS (
    SELECT post_id, first_kind(kind) AS kind FROM core_references WHERE counts GROUP BY post_id
)

SELECT
    post_id,
    account,
    post.time,
    date_trunc('week', post.time)::DATE AS week,
    text,
    coalesce(kind, 'post') AS kind,
    kind IS NOT NULL AS is_response
FROM core_authors post
JOIN raw_posts USING (post_id)
LEFT JOIN responses USING (post_id)
WHERE in_study
ORDER BY post.time, post_id
