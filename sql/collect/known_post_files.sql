-- One row per file of posts that is already loaded.
SELECT file, fingerprint FROM raw_files WHERE role = 'posts'
