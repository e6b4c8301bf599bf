-- One row: how many users the follow list $list_id holds.
SELECT count(DISTINCT followed_id) FROM live_follows WHERE list_id = $list_id
