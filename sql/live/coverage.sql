-- One row per unbroken period in which all posts of a user on the roster were seen. While the study
-- is still running ($end is NULL or in the future), periods end at the newest post by anyone, so
-- that a collection with no new posts changes no row. Posts from files count if $with_files.
WITH walks AS (
    SELECT
        user_id, since, until,
        since > max(until) OVER (
            PARTITION BY user_id ORDER BY since, until
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS follows_gap
    FROM live_walks
    WHERE since < until OR posts > 0
),

periods AS (
    SELECT user_id, min(since) AS since, max(until) AS until
    FROM (
        SELECT *, count(*) FILTER (follows_gap) OVER (PARTITION BY user_id ORDER BY since) AS period
        FROM walks
    )
    GROUP BY user_id, period
),

times AS (
    SELECT time FROM live_posts SEMI JOIN live_pins ON user_id = author_id
    UNION ALL
    SELECT time FROM raw_post_copies WHERE $with_files AND source <> 'live'
),

clipped AS (
    SELECT
        account,
        since,
        CASE
            WHEN until >= $end::DATE + INTERVAL 1 DAY THEN until
            ELSE least(until, (SELECT max(time) FROM times))
        END AS until
    FROM periods
    JOIN live_pins USING (user_id)
)

SELECT account, since, until FROM clipped WHERE since <= until ORDER BY ALL
