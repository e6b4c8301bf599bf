"""A made-up community whose true influence is known, to try the pipeline on."""
