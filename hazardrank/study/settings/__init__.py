"""The keys of the study file, with one module for each of its tables."""
