-- Remove one row a handle that counts as vacant though it is not among the $proven.
DELETE FROM live_handles WHERE user_id IS NULL AND NOT list_contains($proven::VARCHAR[], handle)
