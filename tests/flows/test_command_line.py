"""Run the installed command, as a user would."""

import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from typing import get_args

import pytest
from click.testing import CliRunner

from hazardrank.base.errors import HazardrankError
from hazardrank.cli.main import main
from hazardrank.flows.server.api import using
from hazardrank.pipeline.graph import NAMES
from hazardrank.pipeline.runner import opened
from hazardrank.report.leaders import top_ten
from hazardrank.report.names import identities
from hazardrank.study.loading import load_study
from tests.flows.waiting import ask
from tests.studies import hazardrank, small_study, user_environment

pytestmark = pytest.mark.slow


def stages_run(output):
    lines = [line.split() for line in output.splitlines()]
    return [words[0] for words in lines if words and words[0] in NAMES and words[2] == "s"]


def python(code):
    run = [sys.executable, "-c", code]
    return subprocess.run(run, capture_output=True, text=True, env=user_environment(), check=True)


def test_a_plain_run_is_a_prefect_flow_whose_whole_history_is_kept(tmp_path):
    study = small_study(tmp_path / "it's my%20study")
    done = hazardrank("run", study.file)
    assert done.returncode == 0, done.stderr
    assert stages_run(done.stdout) == list(NAMES)
    assert all(re.search(r"%(, about .* left)?$", line) for line in done.stderr.splitlines())
    with opened(study.context(), read_only=True) as db:
        leader = identities(db, synthetic=False)[top_ten(db)["account"][0].as_py()].in_full
    assert f"   1  {leader}" in done.stdout
    assert f"not yet checked: {leader}, " in done.stdout.partition("\nvalidation")[0]

    with closing(sqlite3.connect(study.root / "work" / "prefect" / "prefect.db")) as history:
        [(name, state)] = history.execute("SELECT name, state_name FROM flow_run")
        tasks = list(history.execute("SELECT name, state_name FROM task_run ORDER BY start_time"))
        keys = {key for (key,) in history.execute("SELECT key FROM artifact")}
        logged = [message for (message,) in history.execute("SELECT message FROM log")]
        rows = list(history.execute("SELECT id, name, task_inputs FROM task_run"))
    drawn = {stage: {name for id, name, _ in rows if id in inputs} for _, stage, inputs in rows}
    assert drawn["effects"] == {"classify"} and drawn["influence"] == {"estimate", "pull"}
    assert name.startswith("Small: whole study") and state == "Completed"
    assert sorted(tasks) == sorted((stage, "Completed") for stage in NAMES)
    assert keys >= {f"small-{key}" for key in ("coverage", "convergence", "top-ten", "regressions")}
    assert any(message.startswith("report.html") for message in logged)

    again = hazardrank("run", study.file)
    assert (again.returncode, stages_run(again.stdout)) == (0, [])
    assert "Nothing to do" in again.stderr and f"   1  {leader}" in again.stdout


def test_only_from_force_and_status(study, prefect_url, without_figures):
    def run(*flags):
        with using(prefect_url):
            return CliRunner().invoke(main, ["run", str(study.file), *flags])

    narrow = hazardrank("status", study.file, PYTHONIOENCODING="cp1252")
    assert narrow.returncode == 0 and "? for 16 of 16 accounts" in narrow.stdout

    study.edit("2024-01-14", "2024-01-21")
    status = CliRunner().invoke(main, ["status", str(study.file)]).stdout.splitlines()
    stale = [line.split()[0] for line in status[: len(NAMES)] if line.split()[1] == "stale"]
    assert set(stale) == {"pull", "influence", "lead", "regress", "report"}
    assert "[windows] changed" in status[NAMES.index("influence")]
    assert status[-1].endswith("--from pull")

    refused = run("--only", "report")
    assert refused.exit_code == 1 and "--from pull" in refused.stderr

    alone = run("--only", "regress", "--force")
    assert alone.exit_code == 1 and "regress needs pull" in alone.stderr
    alone = run("--only", "influence")
    assert stages_run(alone.stdout) == ["pull", "influence", "lead"]
    assert "not up to date" in alone.stdout
    assert stages_run(run("--only", "events", "--force").stdout) == ["events"]
    assert stages_run(run("--from", "events").stdout) == ["regress", "report"]


def test_a_failed_stage_fails_the_flow_and_the_exit_status(study, prefect_url):
    study.edit('name = "Small"', 'name = "Too late"\nstart = 2030-01-01')
    study.edit("\n", "\nnot a post\n", file="posts.csv")
    failed = hazardrank("run", study.file, PREFECT_API_URL=prefect_url)
    assert failed.returncode == 1
    assert "1 row could not be read" in failed.stdout
    assert "no post lies in the study period" in failed.stderr
    assert "Traceback" not in failed.stderr

    def find(what, **query):
        return ask(f"{prefect_url}/{what}/filter", query).json()

    [run] = find("flow_runs", flow_runs={"name": {"like_": "Too late"}})
    assert run["state_type"] == "FAILED"
    logged = " ".join(
        log["message"] for log in find("logs", logs={"flow_run_id": {"any_": [run["id"]]}})
    )
    assert "no post lies" in logged and "Traceback" not in logged


def test_a_stage_is_tried_again_only_after_a_temporary_error(study, prefect_url, monkeypatch):
    from hazardrank.base.errors import TemporaryError
    from hazardrank.flows import study as flow
    from hazardrank.flows.server import api as server

    errors = [TemporaryError("Down."), HazardrankError("Wrong."), HazardrankError("Too far.")]

    def fail(*arguments):
        raise errors.pop(0)

    monkeypatch.setattr("hazardrank.pipeline.scheduling.run_stage", fail)
    monkeypatch.setattr(flow, "_RETRY_DELAYS", [0.1, 0.1])
    with server.using(prefect_url):
        with pytest.raises(HazardrankError, match="Wrong"):
            flow.run_study(str(study.file), str(study.root / "work"), only="report")
        server.await_history()
    assert len(errors) == 1
    assert get_args(flow.StageName) == NAMES


def test_a_server_that_does_not_answer_is_named(study, prefect_url):
    failed = hazardrank("run", study.file, "--force", PREFECT_API_URL=prefect_url + "/typo")
    assert failed.returncode == 1
    assert "No Prefect server answers" in failed.stderr and "Traceback" not in failed.stderr


def test_init_writes_a_study_that_loads_and_overwrites_nothing(tmp_path):
    (tmp_path / "accounts.csv").write_text("handle\nmine\n")
    assert hazardrank("init", tmp_path).returncode == 0
    assert (tmp_path / "accounts.csv").read_text() == "handle\nmine\n"
    text = (tmp_path / "study.toml").read_text()

    again = hazardrank("init", tmp_path)
    assert again.returncode == 1 and "already" in again.stderr
    too_soon = hazardrank("run", tmp_path / "study.toml")
    assert too_soon.returncode == 1 and "[inputs] posts" in too_soon.stderr
    assert not (tmp_path / "work").exists()

    (tmp_path / "study.toml").write_text(re.sub(r"(?m)^# (\w+ = |\[live\])", r"\1", text))
    assert load_study(tmp_path / "study.toml").live.source == "bluesky"


def test_importing_and_help_load_neither_prefect_nor_gensim():
    shown = python(
        "import sys, hazardrank, hazardrank.cli.main\n"
        "hazardrank.cli.main.main(['--help'], standalone_mode=False)\n"
        "print(sorted({'prefect', 'gensim', 'pandas'} & set(sys.modules)))"
    ).stdout
    assert "serve" in shown and shown.endswith("[]\n")


def test_telemetry_is_off_before_prefect_is_imported():
    shown = python(
        "import os, hazardrank.flows.deployments, prefect.settings as s\n"
        "c = s.get_current_settings()\n"
        "print(c.server.analytics_enabled, c.cloud.enable_orchestration_telemetry,"
        " os.environ['DO_NOT_TRACK'])"
    ).stdout
    assert shown.split() == ["False", "False", "1"]
