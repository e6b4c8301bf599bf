-- One row per further LDA seed that has topics.
SELECT DISTINCT replicate FROM core_post_topics WHERE replicate > 0 ORDER BY replicate
