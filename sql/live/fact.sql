-- One row: the fact called $name, or NULL.
SELECT max(value) FROM live_facts WHERE name = $name
