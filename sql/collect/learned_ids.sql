-- One row per id that the posts reveal for a roster account that has no id. Sources that have only
-- ids, such as follow lists, can then find the account. A handle seen with two ids is skipped.
WITH pairs AS (
    SELECT DISTINCT author AS handle, author_id AS account_id FROM raw_posts
    UNION
    SELECT DISTINCT ref.handle, ref.account_id FROM (SELECT unnest(refs) AS ref FROM raw_posts)
),

ids AS (
    SELECT account, alias FROM raw_aliases WHERE kind = 'id'
)

SELECT DISTINCT min(account) AS account, 'id' AS kind, min(account_id) AS alias
FROM pairs
JOIN raw_aliases ON kind = 'handle' AND alias = handle
WHERE account NOT IN (SELECT account FROM ids)
GROUP BY handle
HAVING count(DISTINCT account_id) = 1 AND min(account_id) NOT IN (SELECT alias FROM ids)
ORDER BY ALL
