-- One row per pair from $handles and $users that is not yet stored.
WITH pairs AS (
    SELECT unnest($handles::VARCHAR[]) AS handle, unnest($users::VARCHAR[]) AS user_id
    EXCEPT
    SELECT handle, user_id FROM live_handles
)

SELECT handle, user_id, $seen AS seen FROM pairs
