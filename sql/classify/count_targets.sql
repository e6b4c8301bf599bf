-- Stop counting the references that the setting $responses (roster, followed or any) leaves out.
UPDATE core_references reference
SET counts = false
FROM core_authors post
WHERE post.post_id = reference.post_id AND CASE $responses
    WHEN 'roster' THEN target IS NULL
    WHEN 'followed' THEN NOT EXISTS (FROM core_roster_follows WHERE follower = account AND followed = target)
    ELSE false
END
