-- One row: the Monday by which a quarter of the references to other accounts have been made.
SELECT (date_trunc('week', quantile_disc(time, 0.25)) + INTERVAL 7 DAY)::DATE AS monday
FROM core_references
JOIN core_authors USING (post_id)
WHERE counts AND target IS NOT NULL
