-- One row per handle or id in the posts, as a roster of all their accounts would list it.
-- An account is named by the latest handle seen with its id, or by the id if there is no handle.
WITH refs AS NOT MATERIALIZED (
    SELECT time, unnest(refs) AS ref FROM raw_posts
),

seen AS (
    SELECT author AS handle, author_id AS account_id, max(time) AS time FROM raw_posts GROUP BY ALL
    UNION ALL
    SELECT ref.handle, ref.account_id, max(time) FROM refs GROUP BY ALL
    UNION ALL
    -- A reference with a handle and a post's id names the author of that post.
    SELECT ref.handle, original.author_id, max(refs.time)
    FROM refs
    JOIN raw_posts original ON original.post_id = ref.post_id
    WHERE original.author IS NULL AND ref.handle IS NOT NULL AND ref.account_id IS NULL
    GROUP BY ALL
),

ids AS (
    SELECT account_id, coalesce(arg_max(handle, (time, handle)), account_id) AS account
    FROM seen
    WHERE account_id IS NOT NULL
    GROUP BY account_id
)

SELECT account, 'id' AS kind, account_id AS alias FROM ids
UNION ALL
SELECT coalesce(arg_max(account, (time, account)), handle), 'handle', handle
FROM seen
LEFT JOIN ids USING (account_id)
WHERE handle IS NOT NULL
GROUP BY handle
