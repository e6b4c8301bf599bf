-- One row per follow edge between two roster accounts.
WITH edges AS (
    SELECT
        account_of(edge.follower, edge.follower_id) AS follower,
        account_of(edge.followed, edge.followed_id) AS followed
    FROM raw_follows edge
)

SELECT DISTINCT follower, followed FROM edges WHERE follower <> followed ORDER BY ALL
