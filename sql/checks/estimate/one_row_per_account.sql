-- If there is a fit, each account of the model, and no other, has one row of parameters.
SELECT account
FROM (FROM core_accounts WHERE in_model)
FULL JOIN out_parameters estimated USING (account)
WHERE EXISTS (FROM out_fit)
GROUP BY account
HAVING count(in_model) != 1 OR count(estimated.account) != 1
