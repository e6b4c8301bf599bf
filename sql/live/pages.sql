-- One row a stored page of $user_id, or a lookup if that is NULL, in the order of fetching.
SELECT fetched, route, cursor, body
FROM live_pages
WHERE user_id IS NOT DISTINCT FROM $user_id AND route <> 'follows'
ORDER BY rowid
