-- One row per known handle that has several parts, of which one could be another account's handle.
SELECT handle
FROM (
    SELECT alias AS handle FROM raw_aliases WHERE kind = 'handle'
    UNION SELECT author FROM raw_post_copies
    UNION SELECT unnest([ref.handle FOR ref IN refs]) FROM raw_post_copies
)
WHERE regexp_matches(handle, '[^a-z0-9]')
