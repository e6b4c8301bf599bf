-- One row a post of the study period, with its text.
SELECT post_id, text
FROM core_authors post
JOIN core_period ON post.time::DATE BETWEEN first_day AND last_day
JOIN raw_posts USING (post_id)
