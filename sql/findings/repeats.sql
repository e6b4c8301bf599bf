-- One row: the number of posts, how many of them repeat another post's sender, time and text under
-- a different id, and the ids of one such set. Messages with no text must also have the same targets.
WITH simultaneous AS MATERIALIZED (
    FROM core_authors
    WHERE hash(account, time) IN (SELECT hash(account, time) FROM core_authors GROUP BY ALL HAVING count(*) > 1)
),

alike AS (
    SELECT count(*) AS posts, min(post_id) AS one, max(post_id) AS other
    FROM simultaneous post
    JOIN raw_posts USING (post_id)
    WHERE text <> '' OR len(refs) > 0
    GROUP BY account, post.time, hash(text, if(text = '', list_sort(refs), []))
    HAVING posts > 1
)

SELECT
    (SELECT count(*) FROM core_authors) AS posts,
    coalesce(sum(posts - 1), 0)::BIGINT AS repeats,
    min(one) AS one,
    arg_min(other, one) AS other
FROM alike
