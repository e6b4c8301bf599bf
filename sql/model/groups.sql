-- One row per account of the model, in the order of the parameters, with its party or else its group.
SELECT coalesce(party, "group") AS "group"
FROM core_accounts
LEFT JOIN raw_accounts USING (account)
WHERE in_model
ORDER BY account
