-- One row per response in a topic, made while its account was at risk.
SELECT topic, week, post_id, account, time FROM core_actions WHERE is_event ORDER BY topic, time, post_id
