-- One row per roster account that is left out for $reason (it has no post), with its handles and ids.
SELECT account, list(alias ORDER BY alias) AS aliases
FROM core_accounts
JOIN raw_aliases USING (account)
WHERE reason = $reason
GROUP BY account
ORDER BY account
