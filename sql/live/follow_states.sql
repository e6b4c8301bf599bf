-- One row a user with a follow list: the day of the last whole one, and the one under way.
WITH latest AS (
    SELECT *, max(taken) OVER (PARTITION BY user_id) AS last_taken
    FROM live_follow_lists
    QUALIFY list_id = max(list_id) OVER (PARTITION BY user_id)
)

SELECT
    user_id,
    last_taken,
    if(taken IS NULL, list_id, NULL) AS open_list,
    cursor,
    (SELECT count(*) FROM live_follows f WHERE f.list_id = latest.list_id AND taken IS NULL) AS entries
FROM latest
ORDER BY user_id
