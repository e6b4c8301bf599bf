"""Run `hazardrank forget`, and look for what it left."""

import duckdb
import pyarrow.parquet as pq
from click.testing import CliRunner

from hazardrank.cli.main import main


def forget(*arguments):
    result = CliRunner().invoke(main, ["forget", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def files_holding(folder, words):
    """By their bytes and, since tables are compressed, by their rows."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return [path.name for path in files if words.lower().encode() in _content(path).lower()]


def _content(path):
    rows = []
    if path.suffix == ".parquet":
        rows = pq.read_table(path).to_pylist()
    elif path.suffix == ".duckdb":
        with duckdb.connect(path, read_only=True) as db:
            rows = [db.table(name).fetchall() for (name,) in db.execute("SHOW TABLES").fetchall()]
    return path.read_bytes() + str(rows).encode()
