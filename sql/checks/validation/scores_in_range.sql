-- A log-likelihood is at most 0, and a correlation lies between -1 and 1.
SELECT task, model, score
FROM out_validation
WHERE if(task LIKE '%_rank' OR task LIKE '%_half', abs(score) > 1 + 1e-9, score > 1e-9)
