-- One row: whether any post by an account of the roster lies in the study period.
SELECT EXISTS (FROM core_authors JOIN core_period ON time >= since AND time < until) AS has_posts
