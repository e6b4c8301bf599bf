-- Remove the topics of each week that no longer has a fingerprint, and their posts' memberships.
DELETE FROM core_topics
WHERE NOT EXISTS (
    FROM meta_topic_weeks AS kept
    WHERE kept.replicate = core_topics.replicate AND kept.week = core_topics.week
);

DELETE FROM core_post_topics
WHERE NOT EXISTS (
    FROM core_topics AS kept
    WHERE kept.replicate = core_post_topics.replicate AND kept.topic = core_post_topics.topic
);
