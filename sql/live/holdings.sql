-- One row per user on the roster, with the numbers of stored posts and handles, and any opt-out.
SELECT
    account,
    user_id,
    (SELECT count(*) FROM live_posts WHERE author_id = pin.user_id) AS posts,
    (SELECT count(*) FROM live_handles WHERE user_id = pin.user_id) AS handles,
    user_id IN (SELECT user_id FROM live_profiles WHERE opted_out) AS opted_out
FROM live_pins pin
ORDER BY ALL
