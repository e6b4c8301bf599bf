-- One row a window and an account: M̄ under LDA replicate $replicate. $per is per_topic or per_week.
WITH actions AS (
    SELECT topic, account, time FROM core_actions WHERE $replicate = 0
    UNION ALL
    SELECT topic, account, time
    FROM core_post_topics
    JOIN core_posts USING (post_id)
    WHERE replicate = $replicate AND $replicate > 0
),

in_windows AS (
    SELECT "window", weeks, topic, account
    FROM actions
    JOIN out_windows ON time >= since AND time < until
),

divisors AS (
    SELECT "window", if($per = 'per_week', any_value(weeks), count(DISTINCT topic)) AS divisor
    FROM in_windows
    GROUP BY "window"
),

counts AS (
    SELECT "window", account, count(*) AS actions FROM in_windows GROUP BY ALL
)

-- A window with no action has no divisor, and so no mean.
SELECT "window", account, coalesce(actions, 0) / divisor AS mean_activity
FROM out_windows
CROSS JOIN core_accounts
LEFT JOIN divisors USING ("window")
LEFT JOIN counts USING ("window", account)
WHERE in_model
ORDER BY out_windows.rowid, account
