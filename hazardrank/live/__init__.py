"""Collect posts and follow lists from X and Bluesky."""
