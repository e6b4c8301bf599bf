-- One row per ordered pair of the model's accounts that is joined by a response or a follow edge.
WITH answered AS (
    SELECT post.account AS source, target, count(*) AS responses
    FROM core_targets
    JOIN core_posts post USING (post_id)
    WHERE target IN (SELECT account FROM core_accounts WHERE in_model)
    GROUP BY ALL
),

pairs AS (
    SELECT source, target, coalesce(responses, 0) AS responses, follows IS NOT NULL AS follows
    FROM answered
    FULL JOIN (SELECT follower AS source, followed AS target, true AS follows FROM core_follows)
        USING (source, target)
)

SELECT pairs.*, back.follower IS NOT NULL AS followed_back
FROM pairs
LEFT JOIN core_follows back ON back.follower = target AND back.followed = source
ORDER BY source, target
