-- One row: how many of a user's posts are held from after $since up to $until.
SELECT count(*) FROM live_posts WHERE author_id = $user_id AND time > $since AND time <= $until
