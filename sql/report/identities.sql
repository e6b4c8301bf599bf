-- One row per account: its name, whether it is known by a handle or only by an id, one of its ids,
-- and its platform. An account with no post has the platform of the collected posts, if there is only
-- one. $only lists the accounts, or is NULL for all.
WITH wanted AS (
    SELECT account FROM core_accounts WHERE $only::VARCHAR[] IS NULL OR list_contains($only::VARCHAR[], account)
),

posted AS (
    SELECT account, min(platform) AS platform, arg_max(author_name, (core_authors.time, author_name)) AS name
    FROM core_authors
    SEMI JOIN wanted USING (account)
    JOIN raw_posts USING (post_id)
    GROUP BY account
),

aliases AS (
    SELECT
        account,
        bool_or(kind = 'handle' AND alias = account) OR NOT bool_or(alias = account) AS is_handle,
        min(alias) FILTER (kind = 'id') AS id
    FROM raw_aliases
    SEMI JOIN wanted USING (account)
    GROUP BY account
)

SELECT
    account,
    coalesce(nullif(listed.name, ''), posted.name) AS name,
    coalesce(is_handle, true) AS is_handle,
    id,
    coalesce(platform, (SELECT if(min(platform) = max(platform), min(platform), NULL) FROM raw_posts)) AS platform
FROM wanted
LEFT JOIN raw_accounts listed USING (account)
LEFT JOIN posted USING (account)
LEFT JOIN aliases USING (account)
ORDER BY account
