-- Every target belongs to a response, and is not the author of that response.
SELECT post_id, target
FROM core_targets
LEFT JOIN core_posts USING (post_id)
WHERE is_response IS NOT true OR account = target
