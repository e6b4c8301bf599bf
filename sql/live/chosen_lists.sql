-- One row per user on the roster, with the follow list to use among those taken by $as_of, if any.
-- This is the newest trusted list, unless a later, doubtful list is longer.
WITH lists AS (
    SELECT
        *,
        (SELECT count(DISTINCT followed_id) FROM live_follows f WHERE f.list_id = list.list_id) AS entries
    FROM live_follow_lists list
    WHERE taken <= $as_of
    QUALIFY list_id >= coalesce(max(list_id) FILTER (NOT doubtful) OVER (PARTITION BY user_id), 0)
)

SELECT account, list_id, taken
FROM live_pins
LEFT JOIN lists USING (user_id)
QUALIFY row_number() OVER (PARTITION BY account, user_id ORDER BY entries DESC, list_id DESC) = 1
ORDER BY ALL
