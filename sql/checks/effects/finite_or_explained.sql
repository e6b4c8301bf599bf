-- An effect has a finite estimate and a standard error above zero, or a note that says why not.
SELECT term, estimate, std_error
FROM out_effects
WHERE CASE
    WHEN estimate IS NULL THEN note IS NULL
    ELSE (isfinite(estimate) AND isfinite(std_error) AND std_error > 0) IS NOT TRUE
END
