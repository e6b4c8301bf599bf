"""The statistical models. They take arrays and frames, and know nothing of files or storage."""
