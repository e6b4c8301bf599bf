-- One row a topic of the study's own seed, the largest of its week first.
SELECT
    week, topic, posts, coherence,
    -- The top words of a handful of posts all but spell them out.
    CASE WHEN $post_text OR posts >= 10 THEN array_to_string(words, ' ') END AS words
FROM core_topics
WHERE replicate = 0
ORDER BY week, posts DESC, topic
