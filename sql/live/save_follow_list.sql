-- Store how far one follow list has come.
INSERT OR REPLACE INTO live_follow_lists (list_id, user_id, cursor, taken)
VALUES ($list_id, $user_id, $cursor, $taken)
