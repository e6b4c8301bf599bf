-- One row per user who was looked up, and whether a collection on $today can reuse that lookup.
SELECT
    user_id, handle, created, post_count, follow_count, protected, opted_out,
    spare AND checked::DATE = $today AS is_spare
FROM live_profiles
