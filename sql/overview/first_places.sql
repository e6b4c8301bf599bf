-- One row for each of the first five accounts of the whole period, by the measure that $stage makes.
WITH places AS (
    SELECT 'pull' AS measure, account, pull_rank AS place
    FROM out_pull
    WHERE $stage = 'pull' AND "window" = 'all' AND pull > 0
    UNION ALL
    SELECT 'Ξ', account, rank_pooled
    FROM out_influence
    WHERE $stage = 'influence' AND "window" = 'all' AND active
)

SELECT measure, account FROM places WHERE place IS NOT NULL ORDER BY place, account LIMIT 5
