-- Each post appears only once.
SELECT post_id, count(*) AS copies FROM raw_posts GROUP BY post_id HAVING copies > 1
