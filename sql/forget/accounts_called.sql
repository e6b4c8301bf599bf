-- One row per account that is called $name, or has the $handle that a log derives from that name.
SELECT account FROM raw_accounts WHERE lower(name) = lower($name)
UNION
SELECT coalesce(account_of(handle, NULL), handle)
FROM (
    SELECT alias AS handle FROM raw_aliases
    UNION SELECT author FROM raw_post_copies
    UNION SELECT unnest([ref.handle FOR ref IN refs]) FROM raw_post_copies
)
WHERE handle = $handle
ORDER BY ALL
