-- Every post that has a topic is an action in it.
SELECT topic, post_id FROM core_post_topics ANTI JOIN core_actions USING (topic, post_id) WHERE replicate = 0
