"""Regress an outcome, such as GovTrack's leadership score, on the measures of influence."""
