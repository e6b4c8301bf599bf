-- One row: whether the study has posts, and whether any of them has text.
SELECT
    EXISTS (FROM core_posts) AS has_posts,
    EXISTS (FROM core_posts WHERE trim(text) <> '') AS has_text
