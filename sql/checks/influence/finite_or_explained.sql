-- Ξ is a finite number with a rank, or is empty with a reason.
SELECT "window", account, xi, rank, reason
FROM out_influence
WHERE NOT if(xi IS NULL, rank IS NULL AND reason IS NOT NULL, isfinite(xi) AND rank IS NOT NULL)
