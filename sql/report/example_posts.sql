-- One row a post that answers one of a window's five leaders: two a leader, by different accounts.
WITH placed AS (
    SELECT
        "window", account,
        if(measure = 'pull', CASE WHEN pull > 0 THEN pull_rank END, CASE WHEN active THEN rank_pooled END) AS rank
    FROM out_influence
    LEFT JOIN out_pull USING ("window", account)
    CROSS JOIN out_lead
),

leaders AS (
    SELECT "window", account AS target, rank, since, until
    FROM placed
    JOIN out_windows USING ("window")
    WHERE rank IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY "window" ORDER BY rank, account) <= 5
),

-- A post that names the leader alone says more than one that lists many; then the latest wins.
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
