-- One row a roster account that is left out for having no collected post, with its handles and ids.
SELECT account, list(alias ORDER BY alias) AS aliases
FROM core_accounts
JOIN raw_aliases USING (account)
WHERE first_post IS NULL AND NOT in_model
GROUP BY account
ORDER BY account
