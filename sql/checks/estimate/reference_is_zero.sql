-- The reference account's alpha is zero.
SELECT account, alpha
FROM out_parameters
JOIN out_fit ON account = reference
WHERE alpha IS DISTINCT FROM 0
