-- Note that a stage has just ended well.
INSERT INTO meta_stages (stage, fingerprint, finished, seconds, summary)
VALUES ($stage, $fingerprint, now()::TIMESTAMP, $seconds, $summary)
