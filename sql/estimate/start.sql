-- One row per account of the model: where the fit of $replicate starts. A new account starts at 0.
WITH last_fit AS (
    -- Estimates that diverge to infinity would be a worse start than zero.
    FROM core_estimates WHERE replicate = $replicate AND (SELECT bool_and(converged) FROM out_fit)
)

SELECT account, coalesce(alpha, 0) AS alpha, coalesce(beta, 0) AS beta
FROM core_accounts
LEFT JOIN last_fit USING (account)
WHERE in_model
ORDER BY account
