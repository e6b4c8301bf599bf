-- One row per stored page of $user_id, or per lookup if that is NULL.
SELECT rowid, body FROM live_pages WHERE user_id IS NOT DISTINCT FROM $user_id
