-- One row: the study period, from $since to just before $until. If an end is NULL, it is taken from
-- the roster's first or last post, rounded to include that whole day.
WITH ends AS (
    SELECT
        coalesce($since::TIMESTAMP, date_trunc('day', min(time))) AS since,
        coalesce($until::TIMESTAMP, date_trunc('day', max(time)) + INTERVAL 1 DAY) AS until
    FROM core_authors
    HAVING count(*) > 0
)

SELECT since, until, since::DATE AS first_day, (until - INTERVAL 1 MICROSECOND)::DATE AS last_day
FROM ends
