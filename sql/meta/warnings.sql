-- One row per warning of one stage, in the order in which they were given.
SELECT message FROM meta_warnings WHERE stage = $stage ORDER BY rowid
