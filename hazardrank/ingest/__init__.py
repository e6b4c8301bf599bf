"""Store what the readers give in the raw tables of the warehouse."""
