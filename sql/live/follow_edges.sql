-- One row per entry of the follow lists $lists whose followed user is on the roster.
SELECT DISTINCT user_id AS follower_id, followed_id
FROM live_follow_lists
JOIN live_follows USING (list_id)
WHERE list_id IN (SELECT unnest($lists::BIGINT[]))
  AND followed_id IN (SELECT user_id FROM live_pins)
ORDER BY ALL
