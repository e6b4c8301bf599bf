"""A kill or a full disk leaves a request carried out completely, or not at all."""

import os
import resource
import signal
import sys
from pathlib import Path

import duckdb
import pytest
from click.testing import CliRunner

from hazardrank.cli import forgetting
from hazardrank.cli.main import main
from hazardrank.pipeline import erasing
from tests.forgetting.traces import files_holding, forget
from tests.stages.test_crashes import exit_code_of, snapshot
from tests.studies import Folder

pytestmark = pytest.mark.slow

POSTS = (
    "author,time,text\nquokka,2024-01-01,@bob hi\nbob,2024-01-02,@quokka @cy\ncy,2024-01-03,@bob"
)
SAID = "said"
# 2,100 pages of 48 KB, of 21 users.
LONG_PAGES = """INSERT INTO live_pages
                SELECT '2024-01-01', 'follows', i // 100, NULL,
                       '{"x":"' || repeat(md5(i::TEXT), 1500) || '"}', 0, 3
                FROM range(2100) t(i)"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "posts.csv").write_text(POSTS)
    (tmp_path / "study.toml").write_text('[inputs]\nposts = ["posts.csv"]')
    assert CliRunner().invoke(main, ["check", str(tmp_path)]).exit_code == 0
    results = tmp_path / "work" / "results"
    with erasing.replacing(results) as folder:
        (folder / "influence.csv").write_text("quokka")
    return Folder(tmp_path)


def killed_at_change(study, number):
    """Die just before the given one of the steps that rename a file or remove a folder."""
    changes = []

    def count(event, arguments):
        if event in ("os.rename", "shutil.rmtree") and str(study.root) in str(arguments[0]):
            changes.append(event)
            if len(changes) == number:
                os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(count)
    forget(study.file, "--account", "quokka")


def test_after_a_kill_at_any_step_the_warehouse_is_as_before_or_all_is_erased(study):
    before, number = snapshot(study)[0], 1
    while (code := exit_code_of(killed_at_change, study, number)) == -signal.SIGKILL:
        assert snapshot(study)[0] == before, number
        number += 1
    assert code == 0 and number > 5
    assert files_holding(study.root / "work", "quokka") == []


def with_no_room(study, module, step):
    """No file can grow from the given step on."""
    original = getattr(module := {"erasing": erasing, "cli": forgetting}[module], step)
    _, most = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limited(*arguments):
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, most))
        return original(*arguments)

    setattr(module, step, limited)
    result = CliRunner().invoke(main, ["forget", str(study.file), "--account", "quokka"])
    resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
    assert isinstance(result.exception, SystemExit), result.exception
    Path(study.root, SAID).write_text(result.output)


@pytest.mark.parametrize("step", ["_working_copy", "_find", "_write_remaining_rows", "replacing"])
def test_a_full_disk_forgets_nothing_and_says_so(study, step):
    before, files = snapshot(study), set((study.root / "work").rglob("*"))
    assert exit_code_of(with_no_room, study, "erasing", step) == 0
    said = (study.root / SAID).read_text()
    assert "Nothing was forgotten" in said and "Free some space" in said
    assert (snapshot(study), set((study.root / "work").rglob("*"))) == (before, files)


def test_a_full_disk_during_the_rebuilding_leaves_all_forgotten_and_says_so(study):
    with erasing.replacing(study.context().results) as folder:
        (folder / "summary.json").write_text("quokka")
    assert exit_code_of(with_no_room, study, "cli", "_rebuild") == 0
    said = (study.root / SAID).read_text()
    assert "The forgetting is complete" in said and "whole" not in said
    assert files_holding(study.root / "work", "quokka") == []


@pytest.mark.thorough
def test_pages_that_exceed_the_memory_limit_are_all_kept_in_their_order(study):
    study.file.write_text(study.file.read_text() + "\n[compute]\nwarehouse_memory_mb = 128")
    pages = "SELECT user_id, md5(body) FROM live_pages ORDER BY rowid"
    with duckdb.connect(study.context().warehouse) as db:
        db.execute(LONG_PAGES)
        before = db.execute(pages).fetchall()
    forget(study.file, "--account", "quokka")
    with duckdb.connect(study.context().warehouse) as db:
        assert db.execute(pages).fetchall() == before


def test_a_users_own_tables_are_kept(study):
    with duckdb.connect(study.context().warehouse) as db:
        db.execute("""CREATE SCHEMA mine;
                      CREATE TABLE mine."z "".z" (x INT PRIMARY KEY, y AS (x + 1));
                      CREATE TABLE mine.a (x INT REFERENCES mine."z "".z" (x));
                      INSERT INTO mine."z "".z" VALUES (1); INSERT INTO mine.a VALUES (1)""")
    forget(study.file, "--account", "quokka")
    with duckdb.connect(study.context().warehouse) as db:
        assert db.execute('FROM mine.a, mine."z "".z"').fetchall() == [(1, 1, 2)]
