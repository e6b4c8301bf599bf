-- Of all profiles, those of $users and no others have opted out.
UPDATE live_profiles SET opted_out = list_contains($users::VARCHAR[], user_id)
