-- One row per post of the study period, with its text.
SELECT post_id, text
FROM core_authors post
JOIN core_period ON post.time >= since AND post.time < until
JOIN raw_posts USING (post_id)
