-- One row per user with stored pages, and one row with NULL for the lookups.
SELECT DISTINCT user_id FROM live_pages ORDER BY user_id
