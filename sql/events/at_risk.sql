-- One row per period in which one of the model's accounts may respond. $at_risk is observed or all.
WITH admitted AS (
    SELECT
        account,
        coalesce(active_from::TIMESTAMP, first_post) AS since,
        active_to + INTERVAL 1 DAY - INTERVAL 1 MICROSECOND AS until
    FROM core_accounts
    JOIN raw_accounts USING (account)
    WHERE in_model AND posts > 0
),

seen AS (
    -- Live collection records what it covered. Files are assumed to cover the span of their posts.
    SELECT account, since, until FROM raw_coverage
    UNION ALL
    SELECT account, min(time), max(time)
    FROM core_authors
    WHERE in_files AND account IN (SELECT account FROM raw_coverage)
    GROUP BY account
),

after_gaps AS (
    SELECT
        *,
        since > max(until) OVER (
            PARTITION BY account ORDER BY since, until
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS follows_gap
    FROM seen
),

covered AS (
    SELECT account, min(since) AS since, max(until) AS until
    FROM (
        SELECT *, count(*) FILTER (follows_gap) OVER (PARTITION BY account ORDER BY since) AS stretch
        FROM after_gaps
    )
    GROUP BY account, stretch
),

observed AS (
    SELECT
        account,
        greatest(admitted.since, covered.since) AS since,
        least(admitted.until, covered.until) AS until
    FROM admitted
    LEFT JOIN covered USING (account)
)

SELECT account, since, until FROM observed WHERE $at_risk = 'observed' AND (until IS NULL OR since <= until)
UNION ALL
SELECT account, NULL, NULL FROM admitted WHERE $at_risk = 'all'
ORDER BY account, since
