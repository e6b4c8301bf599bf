-- One row: how many responses are not events because their account was not at risk.
SELECT count(DISTINCT post_id) AS responses FROM core_actions WHERE is_response AND NOT is_event
