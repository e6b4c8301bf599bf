"""hazardrank from Python: run a study, load its results, read posts."""
