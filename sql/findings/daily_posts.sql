-- One row per day of the study period: the community's number of posts, with or without a keyword.
SELECT day, count(post_id) AS posts
FROM (SELECT unnest(generate_series(first_day, last_day, INTERVAL 1 DAY))::DATE AS day FROM core_period)
LEFT JOIN (FROM core_authors JOIN core_period ON time >= since AND time < until) ON time::DATE = day
GROUP BY day
ORDER BY day
