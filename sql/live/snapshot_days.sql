-- One row per day on which a follow list was completed.
SELECT DISTINCT taken FROM live_follow_lists WHERE taken IS NOT NULL ORDER BY taken
