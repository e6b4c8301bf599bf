-- One row a post of $user_id that is already stored.
SELECT post_id FROM live_posts WHERE author_id = $user_id
