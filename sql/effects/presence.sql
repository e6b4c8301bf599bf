-- One row per account of the model for which the roster gives a first or a last day of activity.
SELECT
    account,
    active_from::TIMESTAMP AS since,
    active_to + INTERVAL 1 DAY - INTERVAL 1 MICROSECOND AS until
FROM core_accounts
JOIN raw_accounts USING (account)
WHERE in_model AND coalesce(active_from, active_to) IS NOT NULL
ORDER BY account
