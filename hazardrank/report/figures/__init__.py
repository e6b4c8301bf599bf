"""The report's figures. Each is as wide as one column of a journal, and of a phone."""
