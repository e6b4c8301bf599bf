-- One row for each of the ten accounts with the highest Ξ over the whole period.
SELECT rank, account, xi, xi_low, xi_high, rank_low, rank_high, followers, pull, pull_rank
FROM out_influence
LEFT JOIN out_pull USING ("window", account)
WHERE "window" = 'all' AND xi IS NOT NULL
ORDER BY rank, account
LIMIT 10
