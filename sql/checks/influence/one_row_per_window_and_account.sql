-- Each account of the model has one row of influence in each window.
SELECT "window", account
FROM out_windows
CROSS JOIN core_accounts
LEFT JOIN out_influence USING ("window", account)
WHERE in_model
GROUP BY ALL
HAVING count(out_influence.account) != 1
