-- One row an LDA replicate, a window and an account of the model: its measures of influence.
WITH xi AS (
    SELECT 0 AS replicate, "window", account, xi FROM out_influence
    UNION ALL
    SELECT replicate, "window", account, xi FROM out_seed_influence
)

SELECT replicate, "window", account, xi.xi, pagerank, followers, pull, reason
FROM xi
JOIN out_influence USING ("window", account)
JOIN out_windows USING ("window")
LEFT JOIN out_pull USING ("window", account)
ORDER BY replicate, out_windows.rowid, account
