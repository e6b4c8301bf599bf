-- One row per fetched post by a user on the roster.
SELECT post.* REPLACE ('live' AS source, account AS author)
FROM live_posts post
JOIN live_pins ON user_id = author_id
