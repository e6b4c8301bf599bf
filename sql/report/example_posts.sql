-- One row per example post: for each of a window's $leaders, two responses by different accounts.
WITH leaders AS (
    SELECT "window", account AS target, place AS rank, since, until
    FROM (
        SELECT unnest(
            $leaders::STRUCT("window" VARCHAR, account VARCHAR, place INTEGER)[], recursive := true
        )
    )
    JOIN out_windows USING ("window")
),

-- Prefer the post that names the fewest accounts, because it says most about the leader. Then the latest.
best_of_responder AS (
    SELECT "window", rank, target, account AS responder, core_targets.kind, time, post_id, text,
        length(text) - length(replace(text, '@', '')) AS handles
    FROM leaders
    JOIN core_targets USING (target)
    JOIN core_posts USING (post_id)
    WHERE time >= since AND time < until AND text <> ''
      AND post_id NOT IN (SELECT post_id FROM raw_withheld)
    QUALIFY row_number() OVER (
        PARTITION BY "window", target, account ORDER BY handles, time DESC, post_id
    ) = 1
)

SELECT "window", rank, target, responder, kind, time, post_id, CASE WHEN $post_text THEN text END AS text
FROM best_of_responder
QUALIFY row_number() OVER (PARTITION BY "window", target ORDER BY handles, time DESC, post_id) <= 2
ORDER BY "window", rank, target, time, post_id
