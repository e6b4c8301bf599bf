"""Measure who drives the conversation in a community."""
