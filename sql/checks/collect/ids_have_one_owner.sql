-- An id belongs to one roster account.
SELECT alias, list(DISTINCT account ORDER BY account) AS accounts
FROM raw_aliases
WHERE kind = 'id'
GROUP BY alias
HAVING len(accounts) > 1
