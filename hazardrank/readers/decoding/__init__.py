"""Bytes into text, tables, JSON, times and numbers, whatever tool wrote them."""
