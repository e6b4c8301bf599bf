-- One row per account with a collected post: its number of posts, and the days of its first and last.
SELECT account, count(*) AS posts, min(time)::DATE AS first_day, max(time)::DATE AS last_day
FROM core_authors
GROUP BY account
ORDER BY account
