-- One row per response and target, if the target is an account of the model.
SELECT time, post.account AS responder, target
FROM core_targets
JOIN core_posts post USING (post_id)
JOIN core_accounts named ON named.account = target
WHERE in_model
ORDER BY time, responder, target
