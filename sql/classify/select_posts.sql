-- Set for each post whether it is in the study. $chosen lists the ids of the posts that are
-- allowed, or is NULL to allow all.
UPDATE core_authors
SET in_study = time >= since AND time < until
    AND ($chosen::VARCHAR[] IS NULL OR post_id IN (SELECT unnest($chosen::VARCHAR[])))
FROM core_period
