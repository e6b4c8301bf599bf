"""Decode bytes into text, tables, JSON values, ids, times and numbers.

This package knows how tools spell single values, such as rtweet's ids and links to X. Which tool
wrote a file, and where its fields are, is decided in `formats`.
"""
