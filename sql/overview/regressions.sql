-- One row per window and OLS model of the untransformed score, with its first measure's coefficient.
SELECT "window", model, r_squared, n, f, df_model, df_resid, term, estimate, p, robust_p
FROM out_regressions
WHERE response = 'leadership'
QUALIFY row_number() OVER (PARTITION BY "window", model ORDER BY term = 'intercept', rowid) = 1
ORDER BY rowid
