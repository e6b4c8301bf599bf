-- One row per follow edge between two of the model's accounts.
SELECT follower, followed
FROM core_roster_follows
WHERE follower IN (SELECT account FROM core_accounts WHERE in_model)
  AND followed IN (SELECT account FROM core_accounts WHERE in_model)
ORDER BY ALL
