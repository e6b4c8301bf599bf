-- With no roster, one row changes for each handle that is only ever typed: it is an account too.
-- Underscores stand for a forgotten handle.
UPDATE core_references SET target = handle WHERE target IS NULL AND trim(handle, '_') <> ''
