-- One row a week that holds an action, and an account: M̄ in it. $per is per_topic or per_week.
WITH divisors AS (
    SELECT week, if($per = 'per_week', 1, count(DISTINCT topic)) AS divisor
    FROM core_actions
    GROUP BY week
),

counts AS (
    SELECT week, account, count(*) AS actions FROM core_actions GROUP BY ALL
)

SELECT week, account, coalesce(actions, 0) / divisor AS mean_activity
FROM divisors
CROSS JOIN core_accounts
LEFT JOIN counts USING (week, account)
WHERE in_model
ORDER BY week, account
