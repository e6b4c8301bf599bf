-- One row a user on the roster, with the number of posts and handles held. Both only ever grow.
SELECT
    account,
    user_id,
    (SELECT count(*) FROM live_posts WHERE author_id = pin.user_id) AS posts,
    (SELECT count(*) FROM live_handles WHERE user_id = pin.user_id) AS handles
FROM live_pins pin
ORDER BY ALL
