"""The statistical models. They take arrays and frames, and use no files or storage."""
