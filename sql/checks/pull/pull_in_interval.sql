-- Pull is above zero and lies within its interval.
SELECT account, pull, pull_low, pull_high
FROM (FROM out_pull UNION ALL BY NAME FROM out_weekly_pull)
WHERE pull IS NOT NULL
    AND (pull > 0 AND isfinite(pull) AND pull BETWEEN pull_low AND pull_high) IS NOT TRUE
