-- Store the hashes in $digests.
INSERT OR IGNORE INTO meta_forgotten SELECT unnest($digests::VARCHAR[])
