-- Remove the references made by posts that are not in the study.
DELETE FROM core_references WHERE post_id IN (SELECT post_id FROM core_authors WHERE NOT in_study)
