-- One row: how closely Ξ tracks the log of follower count over the whole period.
SELECT corr(xi, ln(followers)) AS correlation FROM out_influence WHERE "window" = 'all' AND xi IS NOT NULL
