-- In each walk, replace the id of an erased post with the id of the nearest stored post, or NULL.
WITH held AS (
    SELECT
        walk_id,
        arg_min(post_id, (length(post_id), post_id)) AS oldest,
        arg_max(post_id, (length(post_id), post_id)) AS newest
    FROM live_walks
    LEFT JOIN live_posts ON author_id = user_id AND time BETWEEN since AND until
    GROUP BY walk_id
),

ids AS (SELECT post_id FROM live_posts)

UPDATE live_walks
SET floor_id = CASE WHEN floor_id IN (FROM ids) THEN floor_id END,
    ceiling_id = CASE WHEN ceiling_id IN (FROM ids) THEN ceiling_id END,
    oldest_id = CASE WHEN oldest_id IN (FROM ids) THEN oldest_id WHEN oldest_id IS NOT NULL THEN oldest END,
    newest_id = CASE WHEN newest_id IN (FROM ids) THEN newest_id WHEN newest_id IS NOT NULL THEN newest END
FROM held
WHERE held.walk_id = live_walks.walk_id
