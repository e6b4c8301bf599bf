-- Store how a finished follow list compares with the count on the profile.
UPDATE live_follow_lists SET shortfall = $shortfall, doubtful = $doubtful WHERE list_id = $list_id
