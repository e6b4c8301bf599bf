-- With no roster, one row changes for each handle that is only ever typed: it is an account too.
UPDATE core_references SET target = handle WHERE target IS NULL AND handle IS NOT NULL
