-- One row: the size of the study.
SELECT
    (SELECT count(*) FROM core_posts) AS posts,
    (SELECT count(*) FROM core_posts WHERE is_response) AS responses,
    (SELECT count(*) FROM core_accounts WHERE in_model) AS accounts,
    (SELECT count(*) FROM core_follows) AS follow_edges,
    (SELECT count(DISTINCT topic) FROM core_actions) AS topics,
    (SELECT count(*) FROM core_events) AS events,
    (SELECT count(*) FROM raw_rejects) AS rejected_rows,
    (SELECT first_day FROM core_period) AS first_day,
    (SELECT last_day FROM core_period) AS last_day,
    (SELECT step FROM core_period) AS step
