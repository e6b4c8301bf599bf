"""The DuckDB file: connecting, queries, migrations, and the way in from Arrow."""
