-- Add one row a hash in $digests.
INSERT OR IGNORE INTO meta_forgotten SELECT unnest($digests::VARCHAR[])
