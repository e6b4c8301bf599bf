-- One row per user who was looked up, and when.
SELECT user_id, checked FROM live_profiles
