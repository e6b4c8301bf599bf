-- One row per page that last returned posts which are still partial after fewer than $tries tries.
-- Pages from schema version 1 are never bought again.
WITH posts AS (
    SELECT user_id, post_id::HUGEINT AS number, max(time) AS time, max(fetched) AS fetched
    FROM live_flaws
    WHERE flaw = 'partial' AND regexp_full_match(post_id, '[0-9]{1,19}')
    GROUP BY user_id, post_id
    HAVING count(*) < $tries
)

SELECT
    user_id, route, count(*) AS posts,
    min(time) AS oldest, (min(number) - 1)::VARCHAR AS id_below,
    max(time) AS newest, (max(number) + 1)::VARCHAR AS id_above
FROM posts
JOIN (SELECT DISTINCT user_id, fetched, route FROM live_pages WHERE schema_version > 1)
    USING (user_id, fetched)
GROUP BY user_id, fetched, route
HAVING count(time) > 0
ORDER BY user_id, fetched
