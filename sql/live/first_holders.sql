-- One row per handle that was looked up or seen, with the first user who had it, if any did.
SELECT handle, arg_min(user_id, seen) AS user_id FROM live_handles GROUP BY handle
