-- One row a measure that can lead, with its first five accounts of the whole period.
WITH places AS (
    SELECT 'pull' AS measure, account, pull_rank AS place FROM out_pull WHERE "window" = 'all'
    UNION ALL
    SELECT 'Ξ', account, rank_pooled FROM out_influence WHERE "window" = 'all' AND active
)

SELECT measure, list(account ORDER BY place, account)[:5] AS accounts
FROM places
WHERE place IS NOT NULL
GROUP BY measure
ORDER BY measure
