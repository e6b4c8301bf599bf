"""Store the readers' records in the raw tables of the warehouse."""
