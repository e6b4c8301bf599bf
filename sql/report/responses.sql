-- One row per window, responder and target. The target is a roster account.
WITH named AS (
    SELECT account AS responder, target, core_targets.kind, time
    FROM core_targets
    JOIN core_posts USING (post_id)
)

SELECT
    "window", responder, target,
    count(*) AS responses,
    count(*) FILTER (kind = 'retweet') AS retweets,
    count(*) FILTER (kind = 'quote') AS quotes,
    count(*) FILTER (kind = 'reply') AS replies,
    count(*) FILTER (kind = 'mention') AS mentions
FROM named
JOIN out_windows ON time >= since AND time < until
GROUP BY "window", responder, target
ORDER BY "window", responses DESC, responder, target
