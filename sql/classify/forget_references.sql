-- Removes one row a reference by a post that is not in the study.
DELETE FROM core_references WHERE post_id NOT IN (SELECT post_id FROM core_authors WHERE in_study)
