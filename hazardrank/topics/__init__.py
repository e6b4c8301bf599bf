"""Assign each week's posts to topics."""
