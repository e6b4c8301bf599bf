-- A post is one action by one account.
SELECT post_id, count(*) AS copies FROM core_posts GROUP BY post_id HAVING copies > 1
