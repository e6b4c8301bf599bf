-- Store one walk, new or changed.
INSERT OR REPLACE INTO live_walks VALUES (
    $walk_id, $user_id, $route, $floor_time, $floor_id, $ceiling_time, $ceiling_id,
    $since, $oldest_id, $until, $newest_id, $posts, $cursor, $state, $reached, $post_count
)
