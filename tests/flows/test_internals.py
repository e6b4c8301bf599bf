"""What hazardrank assumes of Prefect and of its other dependencies."""

import ast
import asyncio
import re
import sqlite3
import tomllib
from contextlib import closing
from datetime import UTC, datetime
from importlib.metadata import packages_distributions
from pathlib import Path
from sys import stdlib_module_names

import pytest

from hazardrank.flows.server import internals
from hazardrank.study.sections import Schedule

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
# The modules that Prefect's own guides import from.
PUBLIC = {
    "", "artifacts", "blocks.system", "cache_policies", "client.schemas.filters",
    "deployments.runner", "exceptions", "runner", "runtime", "schedules", "settings", "states",
    "types.entrypoint",
}  # fmt: skip


def imports():
    for folder in ("flows", "hazardrank", "tasks"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Import):
                    yield from ((path.name, alias.name) for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    yield path.name, node.module


def test_only_one_file_imports_prefects_internal_modules():
    used = [(file, name.partition(".")) for file, name in imports()]
    inner = {file for file, (top, _, rest) in used if top == "prefect" and rest not in PUBLIC}
    assert inner == {"internals.py"}


def test_every_imported_library_is_declared():
    def spelled(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = set(map(spelled, project["dependencies"] + project["optional-dependencies"]["dask"]))
    libraries = {name.partition(".")[0] for _, name in imports()} - stdlib_module_names
    homes = packages_distributions()
    undeclared = {name for name in libraries if not declared & {*map(spelled, homes.get(name, ()))}}
    assert undeclared == {"hazardrank"}


def test_the_servers_database_is_where_and_how_the_internals_expect(prefect_url):
    """The other assumptions hold, or the server would not have started."""
    internals.send_queued(1)
    with closing(sqlite3.connect(internals.sqlite_file())) as db:
        for table, (owners, texts) in internals.HISTORY_TABLES.items():
            assert db.execute(f"SELECT {', '.join(owners + texts)} FROM {table}").description
        for table, owner in internals.STATE_TABLES.items():
            assert db.execute(f"SELECT {owner}, message FROM {table}").description


def times(cron, count=1, zone="UTC"):
    schedule, start = Schedule(cron=cron, timezone=zone), datetime(2024, 3, 1, tzinfo=UTC)
    return asyncio.run(internals.scheduled_times(schedule, start, count))


@pytest.mark.parametrize("cron, day", [("0 6 * * 1", 4), ("0 6 * * 1 0", 4), ("0 6 * * L5", 29)])
def test_prefect_says_when_a_schedule_runs(cron, day):
    assert times(cron) == [datetime(2024, 3, day, 6, tzinfo=UTC)]


@pytest.mark.parametrize("cron", ["0 6 30 2 1", "0 6 * * 5L", "R 6 * * 1", "weekly", ""])
def test_a_schedule_that_prefect_cannot_run_has_no_times(cron):
    assert times(cron) == []


def test_a_schedule_keeps_to_the_local_clock():
    found = times("0 6 * * 1", 2, "America/New_York")
    assert [time.astimezone(UTC).hour for time in found] == [11, 10]
