-- One row per hash of something that was forgotten.
SELECT digest FROM meta_forgotten ORDER BY digest
