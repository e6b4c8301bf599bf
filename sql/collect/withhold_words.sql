-- Reduce each withheld post to its handles and the words that others also used in the same week.
-- The post can still join a topic, but cannot add a word of its own to one.
WITH words AS NOT MATERIALIZED (
    SELECT
        post_id,
        date_trunc('week', time) AS week,
        post_id IN (SELECT post_id FROM raw_withheld) AS is_withheld,
        unnest(found) AS word,
        generate_subscripts(found, 1) AS place
    FROM (
        SELECT *, regexp_extract_all(
            regexp_replace(text, 'https?://\S+|\w+@\S+', ' ', 'g'), '@\w+(?:[.-]\w+)*|#?[\pL\pM\pN_]+'
        ) AS found
        FROM raw_posts
    )
),

open_words AS (SELECT DISTINCT week, lower(word) AS spelling FROM words WHERE NOT is_withheld),

kept AS (
    SELECT post_id, string_agg(word, ' ' ORDER BY place) AS text
    FROM words
    LEFT JOIN open_words ON open_words.week = words.week AND spelling = lower(word)
    WHERE is_withheld AND (spelling IS NOT NULL OR starts_with(word, '@') OR upper(word) IN ('RT', 'MT'))
    GROUP BY post_id
)

UPDATE raw_posts
SET text = coalesce((SELECT text FROM kept WHERE kept.post_id = raw_posts.post_id), '')
WHERE post_id IN (SELECT post_id FROM raw_withheld)
