-- One row: how many of a user's stored posts are later than $since and no later than $until.
SELECT count(*) FROM live_posts WHERE author_id = $user_id AND time > $since AND time <= $until
