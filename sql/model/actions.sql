-- One row per post in a topic, as the likelihood needs it.
SELECT topic, week, time, account, is_event FROM core_actions ORDER BY topic, time, post_id
