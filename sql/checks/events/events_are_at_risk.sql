-- An event's account is at risk at its time.
SELECT topic, post_id, event.account
FROM core_events event
ANTI JOIN core_at_risk risk
    ON risk.account = event.account
    AND time BETWEEN coalesce(since, '-infinity') AND coalesce(until, 'infinity')
