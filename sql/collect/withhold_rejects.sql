-- Erase the raw text of each rejected record that contains $label or names an opted-out account.
WITH names AS (
    SELECT $label AS name
    UNION
    SELECT account_id FROM raw_withheld
    UNION
    SELECT author FROM raw_posts SEMI JOIN raw_withheld ON author_id = account_id
)

UPDATE raw_rejects SET raw = '' WHERE EXISTS (FROM names WHERE contains(lower(raw), name))
