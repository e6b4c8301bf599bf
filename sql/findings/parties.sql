-- One row per account that takes part in a response within the study: the responses that it made,
-- how many of those are retweets, and the responses that name it.
WITH named AS (SELECT post_id, target FROM core_targets JOIN core_accounts ON account = target WHERE in_model),

made AS (
    SELECT account, count(*) AS made, count(*) FILTER (kind = 'retweet') AS retweets
    FROM core_posts
    SEMI JOIN named USING (post_id)
    GROUP BY account
),

received AS (SELECT target AS account, count(*) AS received FROM named GROUP BY target)

SELECT account, coalesce(made, 0) AS made, coalesce(retweets, 0) AS retweets, coalesce(received, 0) AS received
FROM made
FULL JOIN received USING (account)
ORDER BY made DESC, account
