-- Store one fact, new or changed.
INSERT OR REPLACE INTO live_facts VALUES ($name, $value)
