-- One row: whether any post by an account of the roster lies in the study period.
SELECT EXISTS (FROM core_authors JOIN core_period ON time::DATE BETWEEN first_day AND last_day) AS has_posts
