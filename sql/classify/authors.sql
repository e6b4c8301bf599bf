-- One row per collected post whose author is on the roster and not in $ignored.
WITH authors AS (
    SELECT author, author_id, account_of(author, author_id) AS account
    FROM (SELECT DISTINCT author, author_id FROM raw_posts)
)

SELECT post_id, account, time, in_files
FROM raw_posts post
JOIN authors
    ON authors.author IS NOT DISTINCT FROM post.author
    AND authors.author_id IS NOT DISTINCT FROM post.author_id
WHERE account IS NOT NULL AND NOT list_contains($ignored::VARCHAR[], account)
