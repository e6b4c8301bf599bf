-- One row per kind of reference whose source is unknown in most posts from files. A source is
-- unknown if the reference gives only a post's id, and that post was not loaded.
WITH refs AS NOT MATERIALIZED (
    SELECT post_id, regexp_matches(text, '^(RT )?@') AS opens_with_handle, unnest(refs) AS ref
    FROM raw_posts
    WHERE in_files
),

bare AS (
    SELECT post_id, ref.kind, ref.post_id AS source_id
    FROM refs
    WHERE ref.kind <> 'mention' AND (ref.kind = 'quote' OR NOT opens_with_handle)
    QUALIFY max(coalesce(ref.handle, ref.account_id)) OVER (PARTITION BY post_id, ref.kind) IS NULL
),

unknown AS (
    SELECT kind, count(DISTINCT post_id) AS posts, min(post_id) AS example
    FROM bare
    ANTI JOIN (SELECT post_id AS source_id FROM raw_post_copies) USING (source_id)
    GROUP BY kind
)

SELECT kind, posts, example
FROM unknown
JOIN (
    SELECT ref.kind, count(DISTINCT post_id) AS every FROM refs WHERE ref.kind <> 'mention' GROUP BY ALL
) USING (kind)
WHERE 2 * posts > every
ORDER BY kind
