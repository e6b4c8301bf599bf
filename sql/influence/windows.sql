-- One row a window: the whole period, then those of the lists $names, $first_days and $last_days.
WITH stated AS (
    SELECT 0 AS position, 'all' AS "window", first_day, last_day FROM core_period
    UNION ALL
    SELECT
        generate_subscripts($names::VARCHAR[], 1),
        unnest($names::VARCHAR[]),
        unnest($first_days::DATE[]),
        unnest($last_days::DATE[])
),

within_period AS (
    SELECT
        stated.*,
        greatest(stated.first_day, period.first_day) AS opens,
        least(stated.last_day, period.last_day) AS closes
    FROM stated
    CROSS JOIN core_period period
)

SELECT
    "window",
    first_day,
    last_day,
    (SELECT count(DISTINCT topic) FROM core_actions WHERE time::DATE BETWEEN opens AND closes) AS topics,
    if(opens > closes, 0, date_diff('day', date_trunc('week', opens), closes) // 7 + 1) AS weeks
FROM within_period
ORDER BY position
