-- One row: the study period. An end that the study file leaves open is that of the roster's posts.
SELECT coalesce($start::DATE, min(time)::DATE) AS first_day, coalesce($end::DATE, max(time)::DATE) AS last_day
FROM core_authors
HAVING count(*) > 0
