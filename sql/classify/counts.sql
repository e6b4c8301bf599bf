-- One row: what classify found.
SELECT
    (SELECT count(*) FROM core_posts) AS posts,
    (SELECT count(*) FROM core_posts WHERE is_response) AS responses,
    (SELECT count(*) FROM core_accounts WHERE in_model) AS accounts,
    (SELECT count(*) FROM core_follows) AS follow_edges
