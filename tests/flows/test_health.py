"""Killed runs in Prefect's history, and what `status` says of runs and data."""

import subprocess

import pytest
from click.testing import CliRunner

from hazardrank.cli.main import main
from hazardrank.flows.server import history
from hazardrank.flows.server.api import using
from hazardrank.flows.server.purge import purge_shared_history
from hazardrank.pipeline import journal, locks
from tests.flows.waiting import ask, eventually
from tests.live.fake_bluesky import FakeBluesky
from tests.live.fake_server import Reply
from tests.live.studies import LiveStudy
from tests.studies import COMMAND, hazardrank, user_environment


def status(file):
    output = CliRunner().invoke(main, ["status", str(file)], catch_exceptions=False).output
    return {line[:15].strip(): line[15:] for line in output.splitlines()}


def states(url, what, name):
    query = {"flow_runs": {"name": {"like_": name}}}
    found = ask(f"{url}/{what}/filter", query).json()
    return [run["state_type"] for run in found]


def test_a_killed_run_and_its_task_are_marked_crashed_and_a_running_one_is_not(
    tmp_path, prefect_url
):
    with FakeBluesky() as sky, using(prefect_url):
        study = LiveStudy(tmp_path, sky)
        study.roster("ann.example.org")
        study.tables["study"]["name"] = "Doomed"
        study.context(timeout_seconds=600)
        sky.fail("getProfiles", Reply(delay=600))
        environment = user_environment(PREFECT_API_URL=prefect_url)
        with subprocess.Popen([COMMAND, "run", study.path], env=environment) as run:
            try:
                eventually(lambda: states(prefect_url, "task_runs", "Doomed") == ["RUNNING"])
                history.close_killed_runs(study.workdir)
                assert states(prefect_url, "flow_runs", "Doomed") == ["RUNNING"]
            finally:
                run.kill()
        assert status(study.path)["Latest run"].endswith("it failed or was killed")
        history.close_killed_runs(study.workdir)
    for what in ("flow_runs", "task_runs"):
        assert states(prefect_url, what, "Doomed") == ["CRASHED"]
    assert list(study.workdir.glob(".run-*")) == []


@pytest.fixture
def stranded(prefect_url, tmp_path):
    """Make a run whose state is still Running, like a killed run of release 0.1."""
    flow = ask(f"{prefect_url}/flows/", {"name": "hazardrank"}).json()

    def make(name, workdir=tmp_path):
        run = {"flow_id": flow["id"], "name": name, "parameters": {"workdir": str(workdir)}}
        run["state"] = {"type": "RUNNING"}
        return ask(f"{prefect_url}/flow_runs/", run).json()["id"]

    return make


def test_a_run_without_a_lock_is_closed_only_in_its_own_folder(
    prefect_url, stranded, tmp_path, monkeypatch
):
    stranded("Old: here")
    stranded("Old: elsewhere", tmp_path / "other")
    with using(prefect_url), locks.running(tmp_path, stranded("Old: alive")):
        history.close_runs_without_locks(tmp_path, "Old")
        assert states(prefect_url, "flow_runs", "Old: here") == ["RUNNING"]
        monkeypatch.setattr(history, "_GRACE", {})
        history.close_runs_without_locks(tmp_path, "Old")
    found = [states(prefect_url, "flow_runs", f"Old: {n}") for n in ("here", "elsewhere", "alive")]
    assert found == [["CRASHED"], ["RUNNING"], ["RUNNING"]]


def test_a_shared_server_loses_the_artifacts_and_logs_that_name_someone(
    prefect_url, stranded, tmp_path, monkeypatch
):
    def post(path, body):
        return ask(f"{prefect_url}/{path}", body)

    shown, logged = stranded("Purged: artifact"), stranded("Purged: log")
    for data in ("zebracorn", "okapi"):
        post("artifacts/", {"flow_run_id": shown, "data": data, "type": "markdown"})
    line = {"name": "n", "level": 20, "timestamp": "2024-01-01T00:00:00Z", "flow_run_id": logged}
    post("logs/", [line | {"message": "zebracorn"}])
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    purge_shared_history(tmp_path, lambda text: "zebracorn" in text)
    left = post("artifacts/filter", {"artifacts": {"flow_run_id": {"any_": [shown]}}}).json()
    assert [artifact["data"] for artifact in left] == ["okapi"]
    assert len(states(prefect_url, "flow_runs", "Purged")) == 1


def test_status_gives_the_last_good_run_the_next_one_and_the_age_of_the_data(study):
    workdir, found = study.root / "work", status(study.file)
    assert found["Last good run"].endswith(" ago") and "Latest run" not in found
    assert found["Next run"].startswith("none")
    newest = study.table("raw_posts")["time"].max()
    assert found["Newest post"].startswith(f"{newest:%Y-%m-%d %H:%M} UTC")
    assert found["Newest post"].endswith(" days ago")

    with locks.sole_server(workdir):
        journal.note(workdir, "served", cron="0 6 * * *", timezone="UTC")  # As a release wrote it.
        assert status(study.file)["Next run"] == "see the Prefect UI"
        journal.note(workdir, "served", due="2999-01-02T06:00:00+09:00")
        assert status(study.file)["Next run"].startswith("2999-01-01 21:00 UTC, in ")
        journal.note(workdir, "served", due="2024-01-02T06:00:00+09:00")
        assert status(study.file)["Next run"].startswith("overdue since 2024-01-01 21:00 UTC")


@pytest.mark.parametrize("cron", ["0 6 * * 1 0", "0 6 * * 5L", "0 6 LW * *", "0 6 30 2 1"])
def test_a_schedule_that_a_release_loaded_stops_neither_status_nor_run(study, cron):
    study.edit("[model]", f'[schedule]\ncron = "{cron}"\n[model]')
    assert status(study.file)["Next run"].startswith("none")
    assert "Nothing to do" in CliRunner().invoke(main, ["run", str(study.file)]).output


def test_serve_refuses_a_schedule_that_never_comes(study, prefect_url):
    study.edit("[model]", '[schedule]\ncron = "0 6 30 2 1"\n[model]')
    ended = hazardrank("serve", study.file, PREFECT_API_URL=prefect_url)
    assert ended.returncode == 1 and "Traceback" not in ended.stderr
    assert 'study.toml, [schedule] cron: Prefect cannot read "0 6 30 2 1", or finds' in ended.stderr
