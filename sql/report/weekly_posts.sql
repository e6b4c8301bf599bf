-- One row a week and an account that posted in it.
SELECT week, account, count(*) AS posts
FROM core_posts
GROUP BY week, account
ORDER BY week, account
