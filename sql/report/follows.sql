-- One row per follow edge between two of the model's accounts.
SELECT follower, followed FROM core_follows ORDER BY follower, followed
