-- Stop counting the references whose kind is not in $kinds. A retweet also mentions its source, so
-- each account that a post names gets only one kind: the first of retweet, quote, reply, mention.
UPDATE core_references reference
SET counts = false
FROM (
    SELECT post_id, coalesce(target, handle) AS named
    FROM core_references
    GROUP BY ALL
    HAVING NOT list_contains($kinds, first_kind(kind))
) unwanted
WHERE unwanted.post_id = reference.post_id AND named IS NOT DISTINCT FROM coalesce(target, handle)
