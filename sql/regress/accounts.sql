-- One row per roster account and its score, if any, with the paper's controls at the study's end.
WITH scores AS (
    SELECT
        coalesce(
            (SELECT min(account) FROM raw_accounts a WHERE a.govtrack_id = score.govtrack_id),
            (SELECT min(account) FROM raw_accounts a WHERE a.bioguide_id = score.bioguide_id),
            account_of(score.handle, score.account_id)
        ) AS account,
        outcome,
        extra
    FROM raw_scores score
    WHERE outcome IS NOT NULL
)

SELECT DISTINCT
    account,
    reason AS not_in_model,
    outcome,
    (lower(party) IN ('republican', 'r', 'rep', 'gop'))::DOUBLE AS republican,
    (gender = 'M')::DOUBLE AS male,
    (last_day - birthday) / 365.25 AS age,
    -- Someone who joined after the study's end has 0 years in the chamber, not a negative number.
    CASE WHEN chamber_start > last_day THEN 0 ELSE (last_day - chamber_start) / 365.25 END
        AS years_in_chamber,
    party,
    "group",
    gender,
    raw_accounts.extra::VARCHAR AS roster_extra,
    scores.extra::VARCHAR AS score_extra
FROM core_accounts
LEFT JOIN raw_accounts USING (account)
CROSS JOIN core_period
LEFT JOIN scores USING (account)
ORDER BY ALL
