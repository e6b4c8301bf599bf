-- One row a way in which a post of the study period names an account other than its author.
-- $responses says which of them make a response: roster, followed or any.
WITH posts AS (
    SELECT
        post_id,
        account,
        refs,
        -- A link can hold an @ that names no one here.
        regexp_replace(replace(text, '＠', '@'), 'https?://[\w./?=&%#~+:-]*/@\S*', ' ', 'g') AS text,
        list_contains([ref.kind FOR ref IN refs], 'retweet') AS is_retweet,
        -- Bluesky's handles are domain names. Elsewhere a dot or a dash ends the handle.
        regexp_matches(coalesce(author, account), '^[^@]*\.[^@]*$')
            OR starts_with(coalesce(author_id, ''), 'did:') AS on_bluesky
    FROM core_authors
    JOIN raw_posts USING (post_id)
    JOIN core_period ON core_authors.time::DATE BETWEEN first_day AND last_day
    WHERE len(refs) > 0 OR contains(raw_posts.text, '@') OR contains(raw_posts.text, '＠')
),

post_authors AS (
    SELECT post_id, min(author) AS author, min(author_id) AS author_id
    FROM raw_post_copies
    WHERE post_id IN (
        SELECT ref.post_id FROM (SELECT unnest(refs) AS ref FROM posts)
        WHERE ref.handle IS NULL AND ref.account_id IS NULL
    )
    GROUP BY post_id
),

stated AS (
    -- What the source has in fields of its own. A bare post id may lead to a post that we hold.
    SELECT
        post.post_id,
        ref.kind,
        coalesce(ref.handle, original.author) AS handle,
        coalesce(ref.account_id, original.author_id) AS account_id
    FROM (SELECT post_id, is_retweet, unnest(refs) AS ref FROM posts) post
    LEFT JOIN post_authors original ON original.post_id = ref.post_id
    -- What a retweeted post quotes or answers is its own author's doing.
    WHERE NOT (is_retweet AND ref.kind IN ('quote', 'reply'))
),

typed AS (
    -- Only the first RT or MT is the author's. In a true retweet it must open the text.
    SELECT
        post_id, on_bluesky, 'retweet' AS kind,
        regexp_extract(lower(text), '\b[rm]t\b[\s:.]*@(\w+(?:[.-]\w+)*)', 1) AS word
    FROM posts
    WHERE NOT is_retweet OR starts_with(text, 'RT @')
    UNION ALL
    SELECT
        post_id, on_bluesky, 'mention' AS kind,
        unnest(regexp_extract_all(lower(text), '\B@(\w+(?:[.-]\w+)*)', 1)) AS word
    FROM posts
),

typed_handles AS (
    SELECT
        post_id,
        kind,
        CASE
            WHEN on_bluesky OR word IN (SELECT alias FROM raw_aliases WHERE kind = 'handle') THEN word
            ELSE regexp_extract(word, '^\w+')
        END AS handle
    FROM typed
    WHERE word <> ''
),

named AS (
    SELECT post_id, kind, handle, account_id FROM stated
    UNION
    -- A typed handle means the account that the source says it does.
    SELECT post_id, typed_handles.kind, handle, account_id
    FROM typed_handles
    LEFT JOIN stated USING (post_id, handle)
),

resolved AS (
    SELECT post_id, account, kind, handle, account_of(named.handle, named.account_id) AS target
    FROM named
    JOIN posts USING (post_id)
    WHERE handle IS NOT NULL OR account_id IS NOT NULL
)

SELECT DISTINCT
    post_id,
    kind,
    handle,
    target,
    CASE $responses
        WHEN 'roster' THEN target IS NOT NULL
        WHEN 'followed' THEN edge.follower IS NOT NULL
        ELSE true
    END AS counts
FROM resolved
LEFT JOIN core_roster_follows edge ON edge.follower = account AND edge.followed = target
WHERE target IS DISTINCT FROM account
