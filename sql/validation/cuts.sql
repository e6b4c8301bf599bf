-- One row per stored refit of the paper's model.
SELECT fingerprint, paper FROM meta_cuts WHERE paper IS NOT NULL
