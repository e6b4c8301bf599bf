-- One row per $step (week, day or hour) and account that posted in it.
SELECT date_trunc($step, time) AS since, account, count(*) AS posts
FROM core_posts
GROUP BY ALL
ORDER BY since, account
