-- One row per topic of the study's own seed. Within a week, the largest topic comes first.
SELECT
    week, topic, posts, coherence,
    -- The top words of a very small topic would almost reveal the text of its posts.
    CASE WHEN $post_text OR posts >= 10 THEN array_to_string(words, ' ') END AS words
FROM core_topics
WHERE replicate = 0
ORDER BY week, posts DESC, topic
