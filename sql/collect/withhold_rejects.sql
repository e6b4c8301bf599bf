-- Empty one row a rejected record that bears the $label, or names an account that has opted out.
WITH names AS (
    SELECT $label AS name
    UNION
    SELECT account_id FROM raw_withheld
    UNION
    SELECT author FROM raw_posts SEMI JOIN raw_withheld ON author_id = account_id
)

UPDATE raw_rejects SET raw = '' WHERE EXISTS (FROM names WHERE contains(lower(raw), name))
