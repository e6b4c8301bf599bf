-- A post appears at most once in a topic.
SELECT topic, post_id, count(*) AS copies FROM core_actions GROUP BY ALL HAVING copies > 1
