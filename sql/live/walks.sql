-- One row per walk, in the order in which they began.
FROM live_walks ORDER BY walk_id
