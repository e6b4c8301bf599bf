-- One row a copy with no id that is another post: the one with its text, or of which it is the cut start.
WITH shared_minutes AS (
    -- Where a copy with no id may have a twin. By the minute, since spreadsheets drop seconds.
    SELECT author, date_trunc('minute', time) AS minute
    FROM raw_post_copies
    WHERE author IN (SELECT author FROM raw_post_copies WHERE id_is_derived)
    GROUP BY ALL
    HAVING count(*) > 1 AND bool_or(id_is_derived)
),

near_derived AS (
    SELECT
        post_id, id_is_derived, author, time, minute,
        regexp_replace(text, '\s*(…|\.\.\.)\s*(https?://\S+)?\s*$', '') AS stem,
        stem <> text AS is_cut
    FROM (SELECT *, date_trunc('minute', time) AS minute FROM raw_post_copies)
    SEMI JOIN shared_minutes USING (author, minute)
)

SELECT derived.post_id AS derived_id, twin.post_id, twin.time
FROM near_derived derived
JOIN near_derived twin USING (author, minute)
WHERE derived.id_is_derived
  AND (derived.time = twin.time OR derived.time = minute)
  AND (
    derived.stem = twin.stem
    OR (derived.is_cut AND starts_with(twin.stem, derived.stem))
    OR (twin.is_cut AND NOT twin.id_is_derived AND starts_with(derived.stem, twin.stem))
  )
QUALIFY twin.post_id <> derived.post_id AND 1 = row_number() OVER (
    PARTITION BY derived.post_id
    ORDER BY twin.id_is_derived, length(twin.stem) DESC, twin.time DESC, twin.post_id
)
