-- One row per copy with no id that duplicates another post. The two texts are equal, or one is the
-- shortened start of the other.
WITH shared_minutes AS (
    -- Where a copy with no id may have a duplicate. Times are compared by the minute, because
    -- spreadsheets drop seconds.
    SELECT author, date_trunc('minute', time) AS minute
    FROM raw_post_copies
    WHERE author IN (SELECT author FROM raw_post_copies WHERE id_is_derived)
      -- Messages with no text would all look alike.
      AND NOT (id_is_derived AND text = '')
    GROUP BY ALL
    HAVING count(*) > 1 AND bool_or(id_is_derived)
),

near_derived AS (
    SELECT
        post_id, id_is_derived, author, time, minute,
        regexp_replace(text, '\s*(…|\.\.\.)\s*(https?://\S+)?\s*$', '') AS stem,
        stem <> text AS is_cut,
        length(text) AS text_length
    FROM (SELECT *, date_trunc('minute', time) AS minute FROM raw_post_copies)
    SEMI JOIN shared_minutes USING (author, minute)
)

SELECT derived.post_id AS derived_id, other.post_id, other.time
FROM near_derived derived
JOIN near_derived other USING (author, minute)
WHERE derived.id_is_derived
  AND derived.text_length > 0
  AND (derived.time = other.time OR derived.time = minute)
  AND (
    derived.stem = other.stem
    OR (derived.is_cut AND starts_with(other.stem, derived.stem))
    OR (other.is_cut AND NOT other.id_is_derived AND starts_with(derived.stem, other.stem))
  )
QUALIFY other.post_id <> derived.post_id AND 1 = row_number() OVER (
    PARTITION BY derived.post_id
    ORDER BY other.id_is_derived, length(other.stem) DESC, other.time DESC, other.post_id
)
