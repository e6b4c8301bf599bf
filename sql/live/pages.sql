-- One row per stored page of $user_id's posts (per lookup if it is NULL), in the order of fetching.
SELECT fetched, route, cursor, body
FROM live_pages
WHERE user_id IS NOT DISTINCT FROM $user_id AND route <> 'follows'
ORDER BY rowid
