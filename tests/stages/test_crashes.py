"""A kill or a full disk in any stage leaves the last good tables and results whole."""

import multiprocessing
import os
import resource
import signal

import pytest

from hazardrank.base import publish
from hazardrank.base.errors import HazardrankError
from hazardrank.pipeline.graph import NAMES
from hazardrank.pipeline.runner import opened
from hazardrank.warehouse.database import Warehouse
from tests.helpers import first_of

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_figures")]


def snapshot(study):
    with opened(study.context(), read_only=True) as db:
        names = [name for (name,) in db.connection.execute("SHOW TABLES").fetchall()]
        checksum = "SELECT count(*), sum(hash(t)) FROM {} t"
        tables = {name: db.connection.execute(checksum.format(name)).fetchall() for name in names}
    files = (path for path in study.context().results.rglob("*") if path.is_file())
    return tables, {path: path.read_bytes() for path in files}


def exit_code_of(function, *arguments):
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__, *(f"hazardrank.tasks.{name}" for name in NAMES)])
    process = processes.Process(target=function, args=arguments)
    process.start()
    process.join(300)
    return process.exitcode


@pytest.fixture
def changed(study):
    """A study in which every stage has something new to write."""
    lines = (study.root / "posts.csv").read_text().splitlines(keepends=True)
    (study.root / "posts.csv").write_text("".join(lines[:-200]))
    return study


def killed_before_it_commits(study, name):
    def die(*arguments, **keywords):
        os.kill(os.getpid(), signal.SIGKILL)

    Warehouse.check = die
    publish._exchange = die
    study.run(name)


def with_no_room_to_write(study, name):
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
    try:
        study.run(name)
    except HazardrankError as error:
        os._exit(3 if "could not write" in str(error) else 1)


@pytest.mark.parametrize(
    "fault, code",
    first_of(1, [(killed_before_it_commits, -signal.SIGKILL), (with_no_room_to_write, 3)]),
)
def test_a_fault_in_each_stage_changes_nothing_and_the_next_run_goes_on(changed, fault, code):
    for name in NAMES:
        before = snapshot(changed)
        assert exit_code_of(fault, changed, name) == code, name
        assert snapshot(changed) == before, name
        assert changed.run(name) == [name]
    assert changed.behind() == []
