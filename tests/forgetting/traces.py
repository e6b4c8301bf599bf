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
    """Search each file's bytes, and also its rows, because tables are compressed."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return [path.name for path in files if words.lower().encode() in content(path).lower()]


def content(path):
    rows = []
    if path.suffix == ".parquet":
        rows = pq.read_table(path).to_pylist()
    elif path.suffix == ".duckdb":
        with duckdb.connect(path, read_only=True) as db:
            rows = [db.table(name).fetchall() for (name,) in db.execute("SHOW TABLES").fetchall()]
    return path.read_bytes() + str(rows).encode()


def state_of(folder):
    """The bytes of every file, except the locks."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
