-- The profile's follow count minus the length of the finished list. NULL if it is not known.
ALTER TABLE live_follow_lists ADD COLUMN shortfall BIGINT;
-- Whether the list seems to have ended early.
ALTER TABLE live_follow_lists ADD COLUMN doubtful BOOLEAN DEFAULT false;

-- Earlier versions trusted every follow list. Compare each user's latest list with the profile as
-- it was on that day. Lookups are selected first, because a scan of all pages could exhaust memory.
WITH lookups AS MATERIALIZED (SELECT fetched, body FROM live_pages WHERE route = 'lookup'),

-- DuckDB cannot read JSON with half of a surrogate pair, so such escapes are replaced.
answers AS (SELECT fetched, TRY_CAST(replace(body, '\ud', '\u1') AS JSON) AS body FROM lookups),

profiles AS (
    SELECT fetched, unnest((body -> '$.data[*]') || (body -> '$.profiles[*]') || [body]) AS profile
    FROM answers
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

-- If a Bluesky feed ended after only full pages, its walk covers only the posts that it saw.
-- Version 1 did not record how far a walk had come, but it saw the posts that were newest then.
WITH seen AS (
    SELECT
        walk_id,
        coalesce(any_value(reached), list(time ORDER BY time DESC)[any_value(posts)]) AS oldest
    FROM live_walks
    JOIN live_posts ON author_id = user_id AND time <= until
    WHERE state = 'done' AND since = floor_time AND user_id LIKE 'did:%' AND posts > 0 AND posts % 100 = 0
    GROUP BY walk_id
)

UPDATE live_walks
SET state = 'doubtful', since = oldest
FROM seen
WHERE seen.walk_id = live_walks.walk_id AND oldest > floor_time;
