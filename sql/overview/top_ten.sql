-- One row for each of the first ten accounts of the whole period, by the measure that leads.
-- An account that never posted owes its Ξ to its followers alone, and has no place by Ξ.
WITH accounts AS (
    SELECT
        *,
        CASE measure
            WHEN 'pull' THEN CASE WHEN pull > 0 THEN pull_rank END
            WHEN 'xi' THEN CASE WHEN active THEN rank_pooled END
        END AS place
    FROM out_influence
    LEFT JOIN out_pull USING ("window", account)
    CROSS JOIN out_lead
    WHERE "window" = 'all'
)

SELECT
    place, account, pull_share, pull_rank, pull_rank_low, pull_rank_high, responses_received,
    responders, pull, pull_low, pull_high,
    xi, rank, xi_pooled, rank_pooled, rank_low, rank_high, followers
FROM accounts
WHERE place IS NOT NULL
ORDER BY place, account
LIMIT 10
