"""Tables of the study file, one per module. The remaining tables are in study/sections.py."""
