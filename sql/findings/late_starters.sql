-- One row per account whose first collected post comes over 30 days into the study, the latest first.
SELECT account, first_post::DATE AS first_post
FROM core_accounts
JOIN raw_accounts USING (account)
CROSS JOIN core_period
WHERE posts > 0 AND first_post::DATE > greatest(first_day, active_from) + 30
ORDER BY core_accounts.first_post DESC, account
