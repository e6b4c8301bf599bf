-- One row per DID that has had $handle.
SELECT user_id FROM live_handles WHERE handle = $handle AND user_id LIKE 'did:%'
UNION
SELECT author_id FROM raw_post_copies WHERE author = $handle AND author_id LIKE 'did:%'
