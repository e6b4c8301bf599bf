-- One row per account of the model, as a roster would list it.
SELECT
    coalesce(string_agg(alias, ';' ORDER BY alias <> account, alias) FILTER (kind = 'handle'),
        CASE WHEN count(alias) = 0 THEN account END) AS handle,
    string_agg(alias, ';' ORDER BY alias) FILTER (kind = 'id') AS id,
    any_value(name) AS name
FROM core_accounts
LEFT JOIN raw_accounts USING (account)
LEFT JOIN raw_aliases USING (account)
WHERE in_model
GROUP BY account
ORDER BY any_value(posts) DESC, account
