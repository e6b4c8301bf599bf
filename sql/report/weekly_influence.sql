-- One row per week and account of the model.
SELECT
    week, account, xi, rank, mean_activity,
    pull, pull_low, pull_high, pull_rank, pull_excess, responses_received
FROM out_weekly_influence
FULL JOIN out_weekly_pull USING (week, account)
ORDER BY week, account
