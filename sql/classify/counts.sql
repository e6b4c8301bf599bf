-- One row: the study's numbers of posts, responses, accounts and follow edges.
SELECT
    (SELECT count(*) FROM core_posts) AS posts,
    (SELECT count(*) FROM core_posts WHERE is_response) AS responses,
    (SELECT count(*) FROM core_accounts WHERE in_model) AS accounts,
    (SELECT count(*) FROM core_follows) AS follow_edges
