-- Remove each handle that is recorded as having no owner, unless it is in $proven.
DELETE FROM live_handles WHERE user_id IS NULL AND NOT list_contains($proven::VARCHAR[], handle)
