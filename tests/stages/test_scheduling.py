"""Stages that run side by side end as they would one after another."""

import os
import resource
import shutil
import signal
import threading
import time
from contextlib import closing

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from hazardrank.base.errors import HazardrankError
from hazardrank.numerics.blas import one_blas_thread
from hazardrank.numerics.parallel import Threads
from hazardrank.pipeline.graph import NAMES, with_ancestors
from hazardrank.pipeline.scheduling import run_of
from hazardrank.warehouse import queries
from hazardrank.warehouse.database import Warehouse
from tests.helpers import first_of
from tests.stages.test_crashes import exit_code_of
from tests.studies import Folder

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_figures")]

MIDDLE = NAMES[NAMES.index("classify") + 1 : -1]
ENDLESS = "SELECT count(*) FROM range(1_000_000_000_000) WHERE hash(range) = 1"


def with_compute(study, settings="threads = 4"):
    study.file.write_text(f"{study.file.read_text()}\n[compute]\n{settings}\n")
    return study


def run_all(study, names=NAMES, do=None, forced=False):
    with run_of(study.context(forced)) as run, closing(run.each(names, do)) as outcomes:
        return list(outcomes)


def published(study):
    tables = (study.root / "work" / "results" / "tables").glob("*.parquet")
    return {path.name: path.read_bytes() for path in tables}


@pytest.fixture
def fresh(finished_study, tmp_path):
    shutil.copytree(finished_study.root, tmp_path / "fresh", ignore=shutil.ignore_patterns("work"))
    return with_compute(Folder(tmp_path / "fresh"))


def test_the_results_are_those_of_stages_run_one_by_one(fresh, tmp_path):
    alone = Folder(shutil.copytree(fresh.root, tmp_path / "alone"))
    alone.run()
    assert [outcome.stage for outcome in run_all(fresh)] == list(NAMES)
    assert len(published(fresh)) > 30
    assert published(fresh) == published(alone)


def test_the_community_is_read_once(fresh, monkeypatch):
    read, text = [], queries.text
    monkeypatch.setattr(queries, "text", lambda name: read.append(name) or text(name))
    run_all(fresh)
    assert [read.count(f"model/{name}") for name in ("posts", "targets", "actions")] == [1, 1, 1]


def test_a_stage_starts_after_those_it_needs_and_beside_others(study):
    ended, meeting = [], threading.Barrier(3, timeout=60)

    def do(name):
        assert set(with_ancestors([name])) - {name} <= set(ended)
        if name in ("clusters", "effects", "findings"):
            meeting.wait()
        ended.append(name)
        return name

    assert run_all(with_compute(study), do=do) == list(NAMES)


@pytest.mark.parametrize(
    "settings",
    [
        "threads = 1",
        "threads = 4\nmemory_mb = 900",
        "threads = 4\nwarehouse_memory_mb = 256",
        'threads = 4\nscheduler = "tcp://127.0.0.1:1"',
    ],
)
def test_without_room_for_more_stages_run_in_the_callers_thread(study, settings):
    threads = run_all(with_compute(study, settings), do=lambda name: threading.get_ident())
    assert set(threads) == {threading.get_ident()}


def test_the_error_is_the_first_in_order_and_the_stages_before_it_are_finished(study):
    ended, later_failed = [], threading.Event()

    def do(name):
        if name == "topics":
            later_failed.set()
            raise HazardrankError("later")
        if name == "clusters":  # pull needs it, and so starts only after that failure.
            assert later_failed.wait(60)
        if name == "pull":
            raise HazardrankError("earlier")
        ended.append(name)

    with pytest.raises(HazardrankError, match="earlier"):
        run_all(with_compute(study), do=do)
    assert set(NAMES[: NAMES.index("pull")]) <= set(ended) <= set(NAMES[: NAMES.index("topics")])


@pytest.fixture
def heeding_ctrl_c():
    """A shell starts a background job with Ctrl-C ignored, and the test would then never end."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("heeding_ctrl_c")
def test_ctrl_c_stops_queries_and_fits_and_stores_nothing_of_them(study, monkeypatch):
    meeting = threading.Barrier(2, lambda: signal.raise_signal(signal.SIGINT), timeout=60)

    def querying(db, context):
        db.clear("out_effects")
        meeting.wait()
        db.connection.execute(ENDLESS).fetchall()

    def fitting(db, context):
        db.clear("out_cluster_check")
        meeting.wait()
        while True:
            context.progress(0, 1)
            time.sleep(0.01)

    monkeypatch.setattr("hazardrank.tasks.effects.run", querying)
    monkeypatch.setattr("hazardrank.tasks.clusters.run", fitting)
    with pytest.raises(KeyboardInterrupt):
        run_all(with_compute(study), MIDDLE, forced=True)
    assert len(study.table("out_effects")) and len(study.table("out_cluster_check"))
    assert [each for each in threading.enumerate() if each.name.startswith("stage")] == []


def killed_at_the_end_of(study, name):
    check = Warehouse.check
    Warehouse.check = lambda db, stage: (
        os.kill(os.getpid(), signal.SIGKILL) if stage == name else check(db, stage)
    )
    run_all(study)


def with_a_disk_that_fills_at(study, name):
    def check(db, stage):
        if stage == name:
            resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

    Warehouse.check = check
    try:
        run_all(study)
    except HazardrankError as error:
        os._exit(3 if "could not write" in str(error) else 1)


@pytest.mark.parametrize(
    "fault, name, code",
    first_of(
        2,
        [
            (fault, name, code)
            for name in ("pull", "effects", "estimate", "validation")
            for fault, code in ((killed_at_the_end_of, -9), (with_a_disk_that_fills_at, 3))
        ],
    ),
)
def test_a_fault_among_overlapping_stages_ends_as_a_clean_run(fresh, tmp_path, fault, name, code):
    clean = Folder(shutil.copytree(fresh.root, tmp_path / "clean"))
    clean.run()
    assert exit_code_of(fault, fresh, name) == code
    assert name in [outcome.stage for outcome in run_all(fresh) if not outcome.skipped]
    assert published(fresh) == published(clean)


def test_blas_keeps_one_thread_until_the_last_user_has_left():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        before = threads()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert min(threads()) == 1
        second.__exit__(None, None, None)
        assert threads() == before


@pytest.mark.parametrize("threads", [1, 2])
def test_work_beside_takes_a_second_thread_only_if_one_is_allowed(threads):
    with Threads(threads).beside(threading.get_ident) as thread:
        assert (thread() == threading.get_ident()) == (threads == 1)
