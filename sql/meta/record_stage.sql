-- Record that a stage has just succeeded.
INSERT INTO meta_stages (stage, fingerprint, finished, seconds, summary)
VALUES ($stage, $fingerprint, now()::TIMESTAMP, $seconds, $summary)
