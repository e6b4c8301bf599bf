-- Pull is at least zero, and it and its rank lie within their intervals.
SELECT account, pull, pull_low, pull_high, pull_rank, pull_rank_low, pull_rank_high
FROM (FROM out_pull UNION ALL BY NAME FROM out_weekly_pull)
WHERE pull IS NOT NULL
    AND (
        (pull >= 0 AND isfinite(pull) AND pull BETWEEN pull_low AND pull_high) IS NOT TRUE
        OR pull_rank NOT BETWEEN pull_rank_low AND pull_rank_high
    )
