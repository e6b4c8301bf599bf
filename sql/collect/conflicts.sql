-- One row per pair of sources that have different posts or times for one id, with an example.
-- A short id with different texts, or with no text, is a row number and not a post's id. A long id
-- `is_shared`, as a thread's would be, if its posts differ in author, time and text.
WITH conflicting AS (
    SELECT post_id
    FROM raw_post_copies
    -- Numbers are grouped much faster than texts, and most ids occur once.
    WHERE hash(post_id) IN (SELECT hash(post_id) FROM raw_post_copies GROUP BY ALL HAVING count(*) > 1)
    GROUP BY post_id
    HAVING date_trunc('minute', min(time)) <> date_trunc('minute', max(time)) OR min(author) <> max(author)
),

compared AS (
    SELECT
        post_id,
        min(source) AS first_source,
        max(source) AS last_source,
        length(post_id) < 10 AND (min(text) <> max(text) OR max(text) = '') AS is_row_number,
        min(coalesce(author_id, author)) <> max(coalesce(author_id, author)) AND min(text) <> max(text)
            AND coalesce(min(author) <> max(author), true) AND min(time) <> max(time) AS is_shared,
        date_trunc('minute', min(time)) <> date_trunc('minute', max(time)) AS times_differ
    FROM raw_post_copies
    SEMI JOIN conflicting USING (post_id)
    GROUP BY post_id
)

SELECT first_source, last_source, is_row_number, is_shared AND NOT is_row_number AS is_shared, count(*) AS posts, min(post_id) AS example
FROM compared
WHERE is_row_number OR is_shared OR (times_differ AND first_source <> last_source)
GROUP BY ALL
ORDER BY is_row_number DESC, is_shared DESC, posts DESC, first_source, last_source
