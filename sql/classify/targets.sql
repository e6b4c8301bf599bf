-- One row per response and roster account that it names.
SELECT post_id, target, first_kind(kind) AS kind
FROM core_references
WHERE counts AND target IS NOT NULL
GROUP BY post_id, target
ORDER BY post_id, target
