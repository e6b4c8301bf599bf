-- An estimate is a finite number, or is empty with a note that says why.
SELECT account, alpha, beta
FROM out_parameters
WHERE NOT coalesce(isfinite(alpha), note IS NOT NULL) OR NOT coalesce(isfinite(beta), note IS NOT NULL)
