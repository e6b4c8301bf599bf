-- One row a copy of the posts $ids or of a post by $accounts, with every edit of it, and one row
-- a typed retweet of those posts, which has their text and not their id.
WITH copies AS (
    SELECT coalesce(twin.post_id, first_id, copy.post_id) AS post, copy.post_id, author, author_id, text
    FROM (
        SELECT post_id, first_id, author, author_id, text FROM raw_post_copies
        UNION
        SELECT post_id, first_id, author, author_id, text FROM live_posts
    ) copy
    LEFT JOIN raw_twins twin ON twin.derived_id = copy.post_id
),

ids AS (SELECT unnest($ids::VARCHAR[]) AS id),

named AS (
    FROM copies
    WHERE post IN (SELECT post FROM copies WHERE post_id IN (FROM ids) OR post IN (FROM ids))
),

typed AS (
    SELECT retweet.*
    FROM (FROM copies WHERE regexp_matches(text, '(?i)\b[rm]t\b[\s:.]*@')) retweet
    SEMI JOIN (FROM named WHERE length(text) >= 20 AND NOT starts_with(text, 'RT @')) original
        ON contains(retweet.text, left(original.text, 60))
)

SELECT post, post_id, author, text FROM (FROM named UNION FROM typed)
UNION
SELECT post, post_id, NULL, ''
FROM copies
WHERE list_contains($accounts::VARCHAR[], author) OR list_contains($accounts::VARCHAR[], author_id)
