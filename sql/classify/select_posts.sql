-- One row changes for each post: whether it is in the study. $chosen lists the ids that may be, or
-- is NULL for all.
UPDATE core_authors
SET in_study = time >= since AND time < until
    AND ($chosen::VARCHAR[] IS NULL OR post_id IN (SELECT unnest($chosen::VARCHAR[])))
FROM core_period
