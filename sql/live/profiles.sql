-- One row a user who was looked up, and whether that lookup can still serve a collection $today.
SELECT
    user_id, handle, created, post_count, follow_count, protected, opted_out,
    spare AND checked::DATE = $today AS is_spare
FROM live_profiles
