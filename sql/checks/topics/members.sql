-- A topic holds only posts of its own week, each with a probability above 0 and at most 1.
SELECT members.replicate, members.topic, members.post_id, members.probability
FROM core_post_topics AS members
LEFT JOIN core_topics AS topics USING (replicate, topic)
LEFT JOIN core_posts AS posts USING (post_id)
WHERE NOT coalesce(posts.week = topics.week AND probability > 0 AND probability <= 1, false)
