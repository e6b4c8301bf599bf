"""Remove posts and accounts from a work folder, and keep them out of later runs."""
