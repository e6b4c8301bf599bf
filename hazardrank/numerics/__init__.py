"""Optimisers, covariances, compiled code, threads and processes."""
