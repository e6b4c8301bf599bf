-- One row a stage that has a good run.
SELECT stage, fingerprint, finished, seconds, summary FROM meta_stages
