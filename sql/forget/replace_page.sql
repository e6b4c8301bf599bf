-- Give one stored page a new body.
UPDATE live_pages SET body = $body WHERE rowid = $row
