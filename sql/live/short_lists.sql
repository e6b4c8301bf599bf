-- One row per user on the roster whose newest follow list by $as_of seems to have ended early.
WITH newest AS (
    SELECT
        *,
        (SELECT count(DISTINCT followed_id) FROM live_follows f WHERE f.list_id = list.list_id) AS entries
    FROM live_follow_lists list
    WHERE taken <= $as_of
    QUALIFY list_id = max(list_id) OVER (PARTITION BY user_id)
)

SELECT account, entries, entries + shortfall AS counted
FROM newest
JOIN live_pins USING (user_id)
WHERE doubtful
ORDER BY ALL
