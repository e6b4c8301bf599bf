-- One row per account that wrote a post or is named in one, with its latest display name.
WITH names AS (
    SELECT account_of(author, author_id) AS account, arg_max(author_name, (time, author_name)) AS name
    FROM (
        SELECT author, author_id, author_name, max(time) AS time
        FROM raw_posts
        WHERE author_name <> ''
        GROUP BY ALL
    )
    GROUP BY ALL
)

SELECT DISTINCT account, name FROM raw_aliases LEFT JOIN names USING (account) ORDER BY account
