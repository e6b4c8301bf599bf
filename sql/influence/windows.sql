-- One row per window: the whole period, then those of the lists $names, $sinces and $untils.
WITH stated AS (
    SELECT 0 AS position, 'all' AS "window", since, until FROM core_period
    UNION ALL
    SELECT
        generate_subscripts($names::VARCHAR[], 1),
        unnest($names::VARCHAR[]),
        unnest($sinces::TIMESTAMP[]),
        unnest($untils::TIMESTAMP[])
),

within_period AS (
    SELECT
        stated.*,
        greatest(stated.since, period.since) AS opens,
        least(stated.until, period.until) - INTERVAL 1 MICROSECOND AS closes
    FROM stated
    CROSS JOIN core_period period
)

SELECT
    "window",
    since,
    until,
    since::DATE AS first_day,
    (until - INTERVAL 1 MICROSECOND)::DATE AS last_day,
    (SELECT count(DISTINCT topic) FROM core_actions WHERE time BETWEEN opens AND closes) AS topics,
    if(opens > closes, 0, date_diff('day', date_trunc('week', opens), closes) // 7 + 1) AS weeks
FROM within_period
ORDER BY position
