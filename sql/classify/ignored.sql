-- One row per entry of the lists $handles and $ids: the account that it names. With no roster, a
-- handle that appears only in texts is an account too. `is_known` is false if the data never name it.
SELECT
    coalesce(account_of(handle, id), handle) AS account,
    account_of(handle, id) IS NOT NULL
        OR EXISTS (FROM raw_posts WHERE contains(lower(text), '@' || handle)) AS is_known
FROM (SELECT unnest($handles::VARCHAR[]) AS handle, unnest($ids::VARCHAR[]) AS id)
