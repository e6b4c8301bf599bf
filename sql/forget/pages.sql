-- One row a stored page of $user_id, or a lookup if that is NULL.
SELECT rowid, body FROM live_pages WHERE user_id IS NOT DISTINCT FROM $user_id
