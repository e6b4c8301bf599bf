-- One row per account that may belong to the study: its number of posts in the study, and how many
-- accounts with at least $min_posts posts respond to it.
WITH posted AS (
    SELECT account, count(*) FILTER (in_study) AS posts, min(time) AS first_post, max(time) AS last_post
    FROM core_authors
    GROUP BY account
),

answered AS (
    SELECT target AS account, count(DISTINCT post.account) AS responders
    FROM core_references
    JOIN core_authors post USING (post_id)
    JOIN posted ON posted.account = post.account AND posts >= $min_posts
    WHERE counts AND target IS NOT NULL
    GROUP BY target
)

SELECT account, coalesce(posts, 0) AS posts, coalesce(responders, 0) AS responders, first_post, last_post
FROM (SELECT account FROM raw_accounts UNION SELECT account FROM answered)
LEFT JOIN posted USING (account)
LEFT JOIN answered USING (account)
ORDER BY account
