-- One row per replicate and week whose topics are stored.
SELECT replicate, week, fingerprint
FROM meta_topic_weeks
ORDER BY replicate, week
