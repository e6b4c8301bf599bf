"""What hazardrank assumes of Prefect and of its other dependencies."""

import ast
import re
import sqlite3
import tomllib
from contextlib import closing
from importlib.metadata import packages_distributions
from pathlib import Path
from sys import stdlib_module_names

import pytest

from hazardrank.flows.server import internals
from hazardrank.study.sections import Schedule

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


def test_one_file_reaches_past_prefects_public_modules():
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
    """That the server started shows the rest."""
    internals.send_queued(1)
    with closing(sqlite3.connect(internals.sqlite_file())) as db:
        for table, (owners, texts) in internals.HISTORY_TABLES.items():
            assert db.execute(f"SELECT {', '.join(owners + texts)} FROM {table}").description
        for table, owner in internals.STATE_TABLES.items():
            assert db.execute(f"SELECT {owner}, message FROM {table}").description


@pytest.mark.parametrize(
    "cron",
    [
        *("0 6 * * 1", "*/15 0-6 * jan-mar mon,thu", "0 6 L * *", "0 6 * * 1#2", "0 6 * * 7"),
        *("0 6 * * 5L", "0 6 * * L5", "0 6 LW * *", "0 6 15W * *", "0 6 ? * 1", "0 6 * * sat-sun"),
        *("R 6 * * 1", "H 6 * * 1", "60 6 * * 1", "0 6 * * 8", "*/0 * * * *", "0 6 * * fri"),
    ],
)
def test_a_schedule_is_judged_as_prefect_judges_it(cron):
    from prefect.client.schemas.schedules import CronSchedule

    def is_accepted(kind):
        try:
            return bool(kind(cron=cron))
        except ValueError:
            return False

    assert is_accepted(Schedule) == is_accepted(CronSchedule)


@pytest.mark.parametrize("cron", ["0 0 6 * * 1", "@daily", "0 6 30 2 *"])
def test_a_schedule_that_would_not_run_as_it_reads_is_refused(cron):
    with pytest.raises(ValueError, match="five fields"):
        Schedule(cron=cron)
