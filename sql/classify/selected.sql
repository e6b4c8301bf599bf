-- One row: how many posts are in the study.
SELECT count(*) AS posts FROM core_authors WHERE in_study
