"""Recognise what was forgotten, and keep it out of records and of stored pages."""
