-- One row per pinned id, and per handle that a pinned user has had and the roster does not list.
SELECT account, 'id' AS kind, user_id AS alias, true AS pinned FROM live_pins
UNION ALL
SELECT arg_max(account, seen), 'handle', handle, false
FROM live_handles
JOIN live_pins USING (user_id)
WHERE handle NOT IN (SELECT alias FROM raw_aliases WHERE kind = 'handle')
GROUP BY handle
ORDER BY ALL
