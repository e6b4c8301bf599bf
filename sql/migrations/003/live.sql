-- How many more follows the profile counted than the finished list holds. NULL: not known.
ALTER TABLE live_follow_lists ADD COLUMN shortfall BIGINT;
-- Whether the list seems to have ended early.
ALTER TABLE live_follow_lists ADD COLUMN doubtful BOOLEAN DEFAULT false;

-- Earlier versions believed some ends that are now doubted. These are the pages that show it.
-- DuckDB reads no JSON with half of a surrogate pair, so such escapes are made into others.
CREATE TEMPORARY VIEW readable_pages AS
SELECT fetched, route, user_id, TRY_CAST(replace(body, '\ud', '\u1') AS JSON) AS body
FROM live_pages
WHERE route = 'lookup' OR (user_id LIKE 'did:%' AND NOT contains(body, '"cursor":'));

-- Compare each user's latest follow list with the profile as it was on the list's day.
WITH profiles AS (
    SELECT fetched, unnest((body -> '$.data[*]') || (body -> '$.profiles[*]') || [body]) AS profile
    FROM readable_pages
    WHERE route = 'lookup'
),

counts AS (
    SELECT
        fetched,
        coalesce(profile ->> 'did', profile ->> 'id') AS user_id,
        TRY_CAST(
            coalesce(profile ->> 'followsCount', profile ->> '$.public_metrics.following_count')
            AS BIGINT
        ) AS counted
    FROM profiles
),

latest AS (
    SELECT user_id, max(list_id) AS list_id, max(taken) AS taken
    FROM live_follow_lists
    WHERE taken IS NOT NULL
    GROUP BY user_id
),

compared AS (
    SELECT
        list_id,
        arg_max(counted, fetched) AS counted,
        (SELECT count(DISTINCT followed_id) FROM live_follows f WHERE f.list_id = latest.list_id) AS held
    FROM latest
    JOIN counts USING (user_id)
    WHERE fetched::DATE <= taken AND counted IS NOT NULL
    GROUP BY list_id
)

UPDATE live_follow_lists
SET shortfall = counted - held, doubtful = counted - held > greatest(3, 0.1 * counted)
FROM compared
WHERE compared.list_id = live_follow_lists.list_id;

-- A walk down a Bluesky feed that ended on a full page with no cursor covers only what it saw.
-- Version 1 did not note how far a walk had come, but it saw the newest posts of its day.
WITH seen AS (
    SELECT
        walk_id,
        coalesce(any_value(reached), list(time ORDER BY time DESC)[any_value(posts)]) AS oldest
    FROM live_walks
    JOIN live_posts ON author_id = user_id AND time <= until
    WHERE state = 'done' AND since = floor_time AND user_id IN (
        SELECT user_id FROM readable_pages WHERE json_array_length(body, 'feed') >= 100
    )
    GROUP BY walk_id
)

UPDATE live_walks
SET state = 'doubtful', since = oldest
FROM seen
WHERE seen.walk_id = live_walks.walk_id AND oldest > floor_time;

DROP VIEW readable_pages;
