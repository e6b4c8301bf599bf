-- Remove all entries of the follow lists of $users.
DELETE FROM live_follows
WHERE list_id IN (SELECT list_id FROM live_follow_lists WHERE list_contains($users::VARCHAR[], user_id))
