-- One row per handle or user id in the live tables.
SELECT user_id FROM live_pages
UNION SELECT unnest([user_id, handle]) FROM live_profiles
UNION SELECT unnest([user_id, handle]) FROM live_handles
UNION SELECT unnest([user_id, account]) FROM live_pins
UNION SELECT followed_id FROM live_follows
