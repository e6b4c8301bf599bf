-- One row: how closely Ξ tracks the log of follower count over the whole period.
-- NULL where the accounts are too few for that to mean anything.
SELECT CASE WHEN count(*) >= 5 THEN corr(xi, ln(followers)) END AS correlation
FROM out_influence
WHERE "window" = 'all' AND xi IS NOT NULL
