-- One row per roster account: whether it is in the model, what period its posts cover, and the
-- platform's own counts for its posts in the study.
WITH responses AS (
    SELECT account, count(*) AS responses FROM core_posts WHERE is_response GROUP BY account
),

counted AS (
    SELECT account, sum(likes)::BIGINT AS likes, sum(reposts)::BIGINT AS reposts
    FROM core_posts
    JOIN raw_posts USING (post_id)
    WHERE likes IS NOT NULL OR reposts IS NOT NULL
    GROUP BY account
),

follows AS (SELECT follower AS account, count(*) AS follows FROM core_follows GROUP BY follower)

SELECT
    account, name, party, "group", in_model, reason, posts,
    coalesce(responses, 0) AS responses,
    coalesce(follows, 0) AS follows,
    first_post, last_post, likes, reposts
FROM core_accounts
LEFT JOIN raw_accounts USING (account)
LEFT JOIN responses USING (account)
LEFT JOIN follows USING (account)
LEFT JOIN counted USING (account)
ORDER BY account
