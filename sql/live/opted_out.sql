-- One row per user who had opted out of being shown at the last lookup.
SELECT user_id FROM live_profiles WHERE opted_out
