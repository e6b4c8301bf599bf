-- One row per window, account of the model and measure, with the reason if the account has no Ξ.
SELECT "window", account, measure, value, reason
FROM out_measures
JOIN out_influence USING ("window", account)
ORDER BY out_measures.rowid
