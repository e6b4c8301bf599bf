-- One row per kind of response, and one for all kinds: how many of its targets the responder follows.
WITH model AS (
    SELECT account FROM core_accounts WHERE in_model
),

followees AS (
    SELECT follower AS account, count(*) / (SELECT count(*) - 1 FROM model) AS share_followed
    FROM core_follows
    GROUP BY follower
),

named AS (
    SELECT
        core_targets.kind,
        edge.follower IS NOT NULL AS is_followed,
        coalesce(share_followed, 0) AS share_followed
    FROM core_targets
    JOIN core_posts post USING (post_id)
    LEFT JOIN followees USING (account)
    LEFT JOIN core_follows edge ON edge.follower = post.account AND edge.followed = target
    WHERE target IN (FROM model)
)

SELECT
    coalesce(kind, 'all') AS kind,
    count(*) AS targets,
    count(*) FILTER (is_followed) AS on_edge,
    on_edge / targets AS share,
    round(avg(share_followed), 10) AS by_chance
FROM named
GROUP BY ROLLUP (named.kind)
HAVING targets > 0
ORDER BY named.kind NULLS FIRST
