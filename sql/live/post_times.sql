-- One row per stored post of $user_id, the newest first.
SELECT post_id, time FROM live_posts WHERE author_id = $user_id ORDER BY time DESC, post_id DESC
