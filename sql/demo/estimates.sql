-- One row per account of the model, with its estimates and its Ξ over the whole period.
SELECT account, alpha, beta, xi, followers
FROM out_parameters
JOIN out_influence USING (account)
WHERE "window" = 'all'
ORDER BY account
