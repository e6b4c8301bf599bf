-- One row per copy of a post that is among $ids, or an edit or duplicate of one, or by one of
-- $authors. With $retweets, also each copy that may be a retweet. `post` is shared by a post's copies.
WITH copies AS NOT MATERIALIZED (
    SELECT coalesce(twin.post_id, first_id, copy.post_id) AS post, copy.*
    FROM (
        SELECT post_id, author, time, text, author_id, refs, first_id, id_is_derived, false AS is_live
        FROM raw_post_copies
        WHERE source <> 'live'
        UNION ALL
        SELECT post_id, author, time, text, author_id, refs, first_id, id_is_derived, true
        FROM live_posts
    ) copy
    LEFT JOIN raw_twins twin ON twin.derived_id = copy.post_id
),

ids AS (SELECT unnest($ids::VARCHAR[])),

authors AS (SELECT unnest($authors::VARCHAR[]))

SELECT post, is_live, post_id, author, time, text, author_id, refs, first_id, id_is_derived
FROM copies
WHERE post IN (SELECT post FROM copies WHERE post_id IN (FROM ids) OR post IN (FROM ids))
   OR author IN (FROM authors)
   OR author_id IN (FROM authors)
   OR ($retweets AND (
       list_contains([ref.kind FOR ref IN refs], 'retweet') OR regexp_matches(text, '(?i)[rm]t[\s:.]*[@＠]')
   ))
