"""`hazardrank serve`, with a real server, runner and browser, collecting from the fake X."""

import os
import shutil
import signal
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import psutil
import pytest
import requests

from hazardrank.pipeline import journal
from hazardrank.pipeline.graph import NAMES
from tests.browser import chromium
from tests.flows.waiting import ask, eventually
from tests.live.fake_x import KEY, FakeX
from tests.studies import COMMAND, Folder, hazardrank, user_environment

pytestmark = pytest.mark.slow

AUTH = ("admin", "made-up-password")
STUDY = """\
[study]
name = "Live"
[inputs]
accounts = "accounts.csv"
[live]
source = "x"
api_url = "{url}"
key_block = "x-key"
budget = 10
[topics]
method = "week"
[schedule]
cron = "{cron}"
"""
SAVE_KEY = "from prefect.blocks.system import Secret; Secret(value=input()).save('x-key')"


class Service:
    def __init__(self, study):
        self.process = subprocess.Popen(
            [COMMAND, "serve", "study.toml", "--port", "0"],
            cwd=study.root,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=user_environment(PREFECT_SERVER_API_AUTH_STRING=":".join(AUTH)),
        )

    def __enter__(self):
        lines = iter(self.process.stdout)
        self.ui = next(line.split()[-1] for line in lines if line.startswith("Prefect UI"))
        return self

    def __exit__(self, *error):
        if self.process.poll() is None:
            self.stop(signal.SIGTERM)
        self.process.stdout.close()

    def post(self, path, /, **body):
        return ask(f"{self.ui}/api/{path}", body, auth=AUTH).json()

    def ended(self, **which):
        runs = self.post("flow_runs/filter", flow_runs=which, sort="EXPECTED_START_TIME_ASC")
        return [run for run in runs if run["state_type"] in ("COMPLETED", "FAILED", "CRASHED")]

    def stop(self, how):
        """Return the processes that it left running."""
        family = psutil.Process(self.process.pid).children(recursive=True)
        assert family
        self.process.send_signal(how)
        self.process.wait(90)
        alive = psutil.wait_procs(family, timeout=0)[1]
        return [child for child in alive if child.status() != psutil.STATUS_ZOMBIE]


@pytest.fixture
def x():
    with FakeX() as fake:
        users = [fake.add_user(str(i), name) for i, name in enumerate(["_ann_", "bo", "cy"], 1)]
        start = datetime.now(UTC).replace(tzinfo=None, microsecond=0) - timedelta(30)
        for user in users:
            user.follows = [other.id for other in users if other is not user]
        for n in range(90):
            named = [users[n * n % 5 % 3]] if n % 2 else []
            text = " ".join(["news", *(f"@{user.handle}" for user in named)])
            fake.post(users[n % 3], start + timedelta(hours=7 * n), text, mentions=named)
        yield fake


@pytest.fixture
def live(tmp_path, x):
    (tmp_path / "accounts.csv").write_text("handle\n_ann_\nbo\ncy\n")
    (tmp_path / "tasks.py").write_text("raise SystemExit('the user has a tasks.py of their own')")
    (tmp_path / "study.toml").write_text(STUDY.format(url=x.url, cron="0 0 1 1 * 0"))
    return Folder(tmp_path)


@pytest.mark.thorough
def test_a_served_study_runs_on_schedule_reruns_a_stage_and_stops_cleanly(live):
    with Service(live) as first:
        assert requests.post(f"{first.ui}/api/flows/count", timeout=60).status_code == 401
        api = {"PREFECT_API_URL": f"{first.ui}/api", "PREFECT_API_AUTH_STRING": ":".join(AUTH)}
        saving = [sys.executable, "-P", "-c", SAVE_KEY]
        subprocess.run(saving, input=KEY, text=True, env=os.environ | api, check=True)
        assert "already being served" in hazardrank("serve", live.file).stderr
        assert "wants a password" in hazardrank("run", live.file).stderr
        assert "-01-01 00:00 UTC, in " in hazardrank("status", live.file).stdout
        queued = leave_as_the_release_did(first, live)
        assert first.stop(signal.SIGINT) == []
        assert first.process.returncode == 0

    # Stopping paused the schedule, and serving again must resume it.
    live.edit("0 0 1 1 * 0", "* * * * *")
    with Service(live) as service:
        served = {found["name"]: found["id"] for found in service.post("deployments/filter")}
        assert set(served) == {f"live-{name}" for name in ("study", *NAMES)}
        assert served["live-study"] == queued["deployment_id"]
        [whole] = service.post("deployments/filter", deployments={"name": {"any_": ["live-study"]}})
        assert [found["schedule"]["cron"] for found in whole["schedules"]] == ["* * * * *"]
        now = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2024-01-01T00:00:00Z"}}
        service.post(f"flow_runs/{queued['id']}/set_state", state=now, force=True)
        [inherited] = eventually(lambda: service.ended(id={"any_": [queued["id"]]}))
        assert inherited["state_type"] == "COMPLETED", inherited["state"]["message"]
        scheduled = eventually(lambda: service.ended(tags={"all_": ["auto-scheduled"]}))[0]
        assert scheduled["state_type"] == "COMPLETED", scheduled["state"]["message"]
        assert set(live.result("influence.csv")["account"]) == {"_ann_", "bo", "cy"}
        workdir = live.root / "work"
        started = journal.last(workdir, "started")["time"].isoformat()
        eventually(lambda: journal.last(workdir, "served").get("due", "") > started)

        service.post(f"deployments/{served['live-study']}/pause_deployment")
        rerun = service.post(f"deployments/{served['live-estimate']}/create_flow_run")
        [ended] = eventually(lambda: service.ended(id={"any_": [rerun["id"]]}))
        assert ended["name"].startswith("Live: estimate only")
        only = {
            "flow_runs": {"id": {"any_": [rerun["id"]]}},
            "task_runs": {"state": {"type": {"any_": ["COMPLETED"]}}},
        }
        tasks = eventually(lambda: service.post("task_runs/filter", **only))
        assert [(task["name"], task["state_name"]) for task in tasks] == [("estimate", "Completed")]

        if shutil.which("chromium"):
            look_at_the_ui(service, scheduled)
        ask(f"{service.ui}/api/deployments/{served['live-lead']}", method="DELETE", auth=AUTH)
        assert service.stop(signal.SIGTERM) == []
        printed = service.process.stdout.read()
        assert service.process.returncode == 0, printed

    assert KEY not in printed and "Traceback" not in printed
    stored = (path for path in (live.root / "work").rglob("*") if path.is_file())
    assert [path for path in stored if KEY.encode() in path.read_bytes()] == []


def leave_as_the_release_did(service, live):
    """Create an earlier release's deployments, one under a former name, and a queued run."""
    released = ["collect", "classify", "topics", "events", "estimate", "influence", "regress"]
    found = service.post("deployments/filter")
    paths = {"study_file": str(live.file), "workdir": str(live.root / "work")}
    old = {"flow_id": found[0]["flow_id"], "entrypoint": "flows.study.run_study", "path": "."}
    for name in [*(f"live-{stage}" for stage in (*released, "report")), "former-name-study"]:
        only = {"only": name.rpartition("-")[2], "force": True}
        service.post("deployments/", name=name, parameters=paths | only, **old)
    yearly = [{"schedule": {"cron": "0 0 1 1 *", "timezone": "UTC"}, "active": True}]
    whole = service.post(
        "deployments/", name="live-study", parameters=paths, schedules=yearly, paused=True, **old
    )
    later = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2999-01-01T00:00:00Z"}}
    return service.post(f"deployments/{whole['id']}/create_flow_run", state=later)


def look_at_the_ui(service, run):
    [top_ten, *_] = service.post("artifacts/filter", artifacts={"key": {"any_": ["live-top-ten"]}})
    with chromium() as browser:
        page = browser.new_page()
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.route(lambda url: not url.startswith(service.ui), lambda route: route.abort())
        page.goto(service.ui)
        page.locator("input[type=password]").fill(":".join(AUTH))
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Deployments").first.click()
        page.get_by_text("live-estimate").first.wait_for()
        assert "/v2/" in page.url  # The current UI.
        page.goto(f"{service.ui}/v2/runs/flow-run/{run['id']}")
        page.get_by_text("Live: whole study").first.wait_for()
        page.goto(f"{service.ui}/v2/artifacts/artifact/{top_ten['id']}")
        page.get_by_role("cell", name="_ann_", exact=True).wait_for()
    assert [url for url in asked if url.startswith("http") and not url.startswith(service.ui)] == []


def test_a_server_does_not_outlive_a_killed_serve(live):
    with subprocess.Popen(
        [COMMAND, "serve", live.file, "--port", "0"], env=user_environment()
    ) as serve:
        [server] = eventually(psutil.Process(serve.pid).children)
        eventually(server.net_connections)
        serve.kill()
    assert eventually(
        lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE, 60
    )


def test_serving_beyond_loopback_needs_a_password(live):
    refused = hazardrank("serve", live.file, "--host", "0.0.0.0")
    assert refused.returncode == 1
    assert "PREFECT_SERVER_API_AUTH_STRING" in refused.stderr


def test_a_port_that_is_taken_is_named(live, x):
    refused = hazardrank("serve", live.file, "--port", x.url.rpartition(":")[2])
    assert refused.returncode == 1
    assert "already in use. Choose another --host or --port" in refused.stderr
