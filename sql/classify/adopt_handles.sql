-- For a study with no roster: treat a handle that appears only in texts as an account too.
-- A handle made only of underscores is a forgotten one, and is skipped.
UPDATE core_references SET target = handle WHERE target IS NULL AND trim(handle, '_') <> ''
