-- One row per post in a topic of LDA replicate $replicate.
SELECT
    topic,
    week,
    post_id,
    post.account,
    time,
    is_response,
    is_response AND risk.account IS NOT NULL AS is_event
FROM core_post_topics
JOIN core_posts post USING (post_id)
LEFT JOIN core_at_risk risk
    ON risk.account = post.account
    AND time BETWEEN coalesce(since, '-infinity') AND coalesce(until, 'infinity')
WHERE replicate = $replicate
ORDER BY topic, time, post_id
