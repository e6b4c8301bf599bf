"""Which accounts and which period make up a study, where the study file leaves that to the data."""
