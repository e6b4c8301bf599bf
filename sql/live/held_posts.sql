-- One row per stored post of $user_id, and whether it is partial.
SELECT post_id, post_id IN (SELECT post_id FROM live_flaws WHERE flaw = 'partial') AS is_partial
FROM live_posts
WHERE author_id = $user_id
