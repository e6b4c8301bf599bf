-- One row per user with a follow list: the day of the last finished list, the list under way, the
-- number of doubtful lists since the last trusted one, and how many follows the last list lacked.
WITH lists AS (
    SELECT
        *,
        max(list_id) OVER users AS latest,
        max(list_id) FILTER (taken IS NOT NULL AND NOT doubtful) OVER users AS believed
    FROM live_follow_lists
    WINDOW users AS (PARTITION BY user_id)
),

states AS (
    SELECT
        user_id,
        max(taken) AS last_taken,
        max(list_id) FILTER (list_id = latest AND taken IS NULL) AS open_list,
        max(cursor) FILTER (list_id = latest) AS cursor,
        count(*) FILTER (doubtful AND list_id > coalesce(believed, 0)) AS doubts,
        arg_max_null(shortfall, list_id) FILTER (taken IS NOT NULL) AS shortfall
    FROM lists
    GROUP BY user_id
)

SELECT *, (SELECT count(*) FROM live_follows WHERE list_id = open_list) AS entries
FROM states
ORDER BY user_id
