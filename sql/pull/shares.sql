-- One row a week that has a response and an account, in the order of the model's accounts.
SELECT week, share, share_within, information FROM core_weekly_shares ORDER BY week, account
