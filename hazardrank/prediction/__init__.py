"""This project's extension: whom a response names, pull, and held-out validation."""
