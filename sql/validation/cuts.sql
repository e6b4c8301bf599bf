-- One row a stored cut of rolling validation.
SELECT fingerprint, names, measures, paper, target FROM meta_cuts ORDER BY fingerprint
