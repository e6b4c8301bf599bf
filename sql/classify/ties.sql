-- One row per responder and target, for the responses made before the day $until.
SELECT DISTINCT account AS follower, target AS followed
FROM core_references
JOIN core_authors USING (post_id)
WHERE counts AND target IS NOT NULL AND time < $until::DATE
ORDER BY ALL
