-- One row: an unused id for each table that numbers its rows.
SELECT
    (SELECT coalesce(max(charge_id), 0) + 1 FROM live_charges) AS charge_id,
    (SELECT coalesce(max(walk_id), 0) + 1 FROM live_walks) AS walk_id,
    (SELECT coalesce(max(list_id), 0) + 1 FROM live_follow_lists) AS list_id
