-- One row a user on the roster, with the newest whole follow list taken by $as_of, if any.
SELECT account, max(list_id) AS list_id, arg_max(taken, list_id) AS taken
FROM live_pins pin
LEFT JOIN live_follow_lists list ON list.user_id = pin.user_id AND taken <= $as_of
GROUP BY account, pin.user_id
ORDER BY ALL
