-- One row per account of the model, with what the roster says of it. Years are as at the study's end.
SELECT
    account, party, "group", gender,
    (last_day - birthday) / 365.25 AS age,
    CASE WHEN chamber_start > last_day THEN 0 ELSE (last_day - chamber_start) / 365.25 END
        AS years_in_chamber,
    coalesce(extra::VARCHAR, '{}') AS extra
FROM core_accounts
LEFT JOIN raw_accounts USING (account)
CROSS JOIN core_period
WHERE in_model
ORDER BY account
