"""The tools whose files of posts and follows are known, one entry each.

To add a tool, add an entry to `tables` or `records`, a made-up sample of its file to
tests/readers/samples.py (for `follows`, to test_graphs.py), and its name and note to the table in
docs/inputs.md.
"""
