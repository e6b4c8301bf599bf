-- One row per post of the study period. It is in the study unless it lacks a keyword.
SELECT time, in_study FROM core_authors JOIN core_period ON time >= since AND time < until
