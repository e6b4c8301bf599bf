-- One row per roster account: whether it is in the model, and what period its posts cover.
WITH responses AS (
    SELECT account, count(*) AS responses FROM core_posts WHERE is_response GROUP BY account
),

follows AS (SELECT follower AS account, count(*) AS follows FROM core_follows GROUP BY follower)

SELECT
    account, name, party, "group", in_model, reason, posts,
    coalesce(responses, 0) AS responses,
    coalesce(follows, 0) AS follows,
    first_post, last_post
FROM core_accounts
LEFT JOIN raw_accounts USING (account)
LEFT JOIN responses USING (account)
LEFT JOIN follows USING (account)
ORDER BY account
