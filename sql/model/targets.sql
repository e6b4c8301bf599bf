-- One row a response and an account of the model that it names.
SELECT time, post.account AS responder, target
FROM core_targets
JOIN core_posts post USING (post_id)
JOIN core_accounts named ON named.account = target
WHERE in_model
ORDER BY time, responder, target
