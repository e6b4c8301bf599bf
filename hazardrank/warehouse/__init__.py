"""The DuckDB file: connections, queries, migrations, and loading data through Arrow."""
