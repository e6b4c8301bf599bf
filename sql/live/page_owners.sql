-- One row a user with stored pages, and one with NULL for the lookups.
SELECT DISTINCT user_id FROM live_pages ORDER BY user_id
