-- Add one row per post and label from the input files, and one topic per week and label.
CREATE TEMPORARY TABLE labelled AS
SELECT DISTINCT post_id, week, label, week || '/' || label AS topic
FROM core_posts
JOIN (SELECT post_id, unnest(topics) AS label FROM raw_posts) USING (post_id);

INSERT INTO core_post_topics BY NAME
SELECT post_id, topic FROM labelled ORDER BY topic, post_id;

INSERT INTO core_topics BY NAME
SELECT topic, week, count(*) AS posts, [label] AS words
FROM labelled
GROUP BY topic, week, label
ORDER BY topic;

DROP TABLE labelled;
