-- One row per stage that has run successfully.
SELECT stage, fingerprint, finished, seconds, summary FROM meta_stages
