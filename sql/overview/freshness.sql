-- One row: the time of the newest post, and of the last answer from a live source.
SELECT (SELECT max(time) FROM raw_posts) AS newest_post, (SELECT max(fetched) FROM live_pages) AS last_fetch
