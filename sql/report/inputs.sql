-- One row per input file.
SELECT file, role, records, rejected, sha256 FROM raw_files ORDER BY role, file
