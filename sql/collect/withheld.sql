-- One row per post with text by an account that has opted out of being shown: its own posts from
-- any source, and reposts of them. $known adds the ids of accounts whose live profiles opt out.
WITH ids AS (
    SELECT opted_out_id AS account_id FROM raw_post_copies WHERE opted_out_id IS NOT NULL
    UNION
    SELECT unnest($known::VARCHAR[])
),

writers AS (
    SELECT post_id, author AS handle, author_id AS account_id FROM raw_posts
    UNION ALL
    SELECT post_id, ref.handle, ref.account_id
    FROM (SELECT post_id, unnest(refs) AS ref FROM raw_posts)
    WHERE ref.kind = 'retweet'
    UNION ALL
    SELECT post_id, regexp_extract(lower(text), '\b[rm]t\b[\s:.]*@(\w+(?:[.-]\w+)*)', 1), NULL
    FROM raw_posts
),

handles AS (
    SELECT handle, account_id FROM writers SEMI JOIN ids USING (account_id)
    UNION
    SELECT handle.alias, account_id
    FROM ids
    JOIN raw_aliases id ON id.kind = 'id' AND id.alias = account_id
    JOIN raw_aliases handle ON handle.kind = 'handle' AND handle.account = id.account
)

SELECT post_id, account_id FROM writers SEMI JOIN ids USING (account_id)
UNION
SELECT post_id, handles.account_id FROM writers JOIN handles USING (handle) WHERE writers.account_id IS NULL
ORDER BY ALL
