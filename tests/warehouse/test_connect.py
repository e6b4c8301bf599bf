import errno
import os
import subprocess
import sys
import threading
from datetime import datetime

import duckdb
import pytest

from hazardrank.base import checksums
from hazardrank.base.errors import HazardrankError, TemporaryError
from hazardrank.warehouse import queries
from hazardrank.warehouse.connect import open_warehouse
from tests.helpers import given

NEXT_VERSION = "ALTER TABLE core_follows ADD COLUMN weight DOUBLE DEFAULT 1"


@pytest.fixture
def path(tmp_path):
    with open_warehouse(tmp_path / "warehouse.duckdb") as db:
        given(db, "core_follows", "follower followed", ("ann", "bo"))
    return tmp_path / "warehouse.duckdb"


@pytest.fixture
def notebook(path):
    """Another process that holds the warehouse open until its input closes."""
    code = "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(); input()"
    command = [sys.executable, "-u", "-c", code, path]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, **pipes) as process:
        process.stdout.readline()
        yield process


def later_release(monkeypatch, *statements):
    versions = [*queries.migrations(), list(statements)]
    monkeypatch.setattr(queries, "migrations", lambda: versions)
    return len(versions)


def test_an_older_warehouse_is_migrated_with_its_rows(path, monkeypatch):
    version = later_release(monkeypatch, NEXT_VERSION)
    for _ in range(2):
        with open_warehouse(path) as db:
            assert db.version == version
            assert db.table("core_follows").to_numpy().tolist() == [["ann", "bo", 1.0]]


def test_a_migration_that_fails_changes_nothing(path, monkeypatch):
    version = later_release(monkeypatch, NEXT_VERSION, "SELECT error('half way')")
    with pytest.raises(duckdb.Error), open_warehouse(path):
        pass
    with open_warehouse(path, read_only=True) as db:
        assert (db.version, db.table("core_follows").shape) == (version - 1, (1, 2))


@pytest.mark.parametrize(
    "change, message",
    [
        ("INSERT INTO meta_schema VALUES (99)", "schema version 99.*Upgrade hazardrank"),
        ("DROP TABLE meta_schema", "hazardrank did not make"),
        ("DELETE FROM meta_schema", "hazardrank did not make"),
    ],
)
def test_a_newer_or_foreign_warehouse_is_refused_untouched(path, change, message):
    with duckdb.connect(path) as connection:
        connection.execute(change)
    before = path.read_bytes()
    with pytest.raises(HazardrankError, match=message), open_warehouse(path):
        pass
    assert path.read_bytes() == before


def test_a_damaged_file_is_named_and_kept(tmp_path):
    path = tmp_path / "warehouse.duckdb"
    path.write_text("not a database")
    with pytest.raises(HazardrankError, match="duckdb is damaged"), open_warehouse(path):
        pass
    assert path.read_text() == "not a database"


@pytest.mark.parametrize("words", [os.strerror(errno.ENOLCK), "File locks are not supported"])
def test_a_share_without_locks_is_not_taken_for_a_notebook(path, monkeypatch, words):
    def refuse(*arguments, **options):
        raise duckdb.IOException(f'IO Error: Could not set lock on file "{path}": {words}.')

    monkeypatch.setattr(duckdb, "connect", refuse)
    for file in (path, path.with_name("new.duckdb")):
        with pytest.raises(HazardrankError, match="has no file locks"), open_warehouse(file):
            pass


def test_a_notebook_that_holds_the_warehouse_gets_a_wait_and_then_a_message(path, notebook):
    said = []
    with (
        pytest.raises(TemporaryError, match="such as a notebook"),
        open_warehouse(path, wait_seconds=0.5, on_wait=said.append),
    ):
        pass
    assert len(said) == 1


def test_the_wait_ends_when_the_notebook_lets_go(path, notebook):
    def let_go(message):
        threading.Timer(0.2, notebook.stdin.close).start()

    with open_warehouse(path, wait_seconds=60, on_wait=let_go) as db:
        assert db.count("core_follows") == 1


def test_weeks_are_in_utc_and_no_extension_is_downloaded(warehouse):
    query = """SELECT date_trunc('week', TIMESTAMPTZ '2024-01-08 02:00Z')::TIMESTAMP,
               current_setting('TimeZone'), current_setting('autoinstall_known_extensions')"""
    assert warehouse.connection.execute(query).fetchall() == [(datetime(2024, 1, 8), "UTC", False)]


def test_a_small_memory_limit_gets_few_threads_however_many_cores_there_are(path, monkeypatch):
    monkeypatch.setattr("hazardrank.warehouse.connect.usable_cores", lambda: 64)
    with open_warehouse(path, memory_mb=512) as db:
        assert db.connection.execute("SELECT current_setting('threads')").fetchall() == [(2,)]


def test_a_released_schema_version_is_never_edited():
    """Users' warehouses have run these already. To change a table, add the next version."""
    released = ["2c334fe8bfa5fab4", "66689c89fddda00d", "10d0c2f2123d0dc1", "dd326c77a4fbd9e6"]
    found = [checksums.of_value(scripts)[:16] for scripts in queries.migrations()]
    assert found[: len(released)] == released
