-- One row per account that posted in the study: how many roster accounts it follows, and how many follow it.
SELECT
    account,
    (SELECT count(*) FROM core_roster_follows WHERE follower = account) AS follows,
    (SELECT count(*) FROM core_roster_follows WHERE followed = account) AS followers
FROM core_accounts
WHERE posts > 0
ORDER BY posts DESC, account
