-- Mark the profiles of $users as opted out, and all others as not.
UPDATE live_profiles SET opted_out = list_contains($users::VARCHAR[], user_id)
