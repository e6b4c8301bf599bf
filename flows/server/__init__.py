"""The Prefect server: finding or starting one, and serving a study on it."""
