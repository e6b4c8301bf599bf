"""One module a stage: read the warehouse, call the library, write the warehouse."""
