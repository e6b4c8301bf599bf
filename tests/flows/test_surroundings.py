"""Nothing on the user's machine that was meant for other programs breaks a run."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from hazardrank.base.errors import TemporaryError
from hazardrank.flows.server.api import using
from tests.forgetting.traces import files_holding, forget
from tests.live.fake_bluesky import FakeBluesky
from tests.live.fake_server import FakeServer
from tests.live.studies import LiveStudy, ago
from tests.studies import hazardrank, user_environment

pytestmark = pytest.mark.slow

PROXIES = ("http_proxy", "https_proxy", "all_proxy", "no_proxy")


@pytest.fixture
def closed_port(monkeypatch):
    for name in (*PROXIES, *map(str.upper, PROXIES)):
        monkeypatch.delenv(name, raising=False)
    with FakeServer() as server:
        return server.url.rpartition(":")[2]


@pytest.fixture
def desk(tmp_path, closed_port):
    """A current folder and an environment full of other projects' settings."""
    folder, dead = tmp_path / "desk", f"127.0.0.1:{closed_port}"
    (folder / "prefect-home").mkdir(parents=True)
    (folder / ".env").write_text(f"PREFECT_API_URL=http://{dead}/api", encoding="utf-16")
    for name in ("prefect.toml", "pyproject.toml", "no-home"):
        (folder / name).write_text("[not toml")
    (folder / "prefect-home" / "profiles.toml").write_text(
        'active = "work"\n[profiles.work]\nPREFECT_LOGGING_LEVEL = "LOUD"'
    )
    return folder, {
        "ALL_PROXY": f"socks5://{dead}",
        "http_proxy": f"http://{dead}",
        "HTTPS_PROXY": f"socks://{dead}",
        "PREFECT_PROFILE": "work",
        "PREFECT_PROFILES_PATH": str(folder / "prefect-home" / "profiles.toml"),
        # Nobody can write beneath a file, not even root.
        "HOME": str(folder / "no-home" / "me"),
        "PREFECT_HOME": str(folder / "no-home" / "prefect"),
    }


@pytest.mark.thorough
def test_the_command_runs_and_its_history_can_be_forgotten(study, desk):
    folder, settings = desk
    done = hazardrank("run", study.file, "--only", "classify", "--force", cwd=folder, **settings)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr

    gone, moved = study.result("influence.csv")["account"][0], study.root / "moved"
    history = (study.root / "work").rename(moved) / "prefect"
    assert files_holding(history, gone)
    (moved / "results" / "summary.json").unlink()  # So that forget does not rebuild the results.
    forget(study.file, "--workdir", moved, "--account", gone)
    assert files_holding(history, gone) == []
    with closing(sqlite3.connect(history / "prefect.db")) as db:
        assert list(db.execute("SELECT state_name FROM flow_run")) == [("Completed",)]


def test_python_runs(study, desk):
    folder, settings = desk
    code = "import hazardrank, sys; print(len(hazardrank.run(sys.argv[1]).parameters))"
    done = subprocess.run(
        [sys.executable, "-c", code, study.file],
        capture_output=True,
        text=True,
        cwd=folder,
        env=user_environment(**settings),
    )
    assert done.stdout == "16\n", done.stderr


@pytest.fixture
def proxied(tmp_path, warehouse, closed_port):
    """A study that needs a proxy. 127.1 is this machine, but is not recognised as loopback."""
    with FakeBluesky() as proxy:
        proxy.post(proxy.add_user("did:plc:ann", "ann.example.org"), ago(1))
        study = LiveStudy(tmp_path, proxy, warehouse)
        study.roster("ann.example.org")
        study.live |= {"api_url": f"http://127.1:{closed_port}", "retries": 0}
        yield study


def test_collection_keeps_the_proxy_that_is_hidden_from_prefect(proxied, monkeypatch, closed_port):
    monkeypatch.setenv("HTTP_PROXY", proxied.fake.url)
    with using(f"http://127.0.0.1:{closed_port}/api"):
        proxied.collect()
    assert len(proxied.post_ids()) == 1
    monkeypatch.setenv("NO_PROXY", "127.1")
    with using(f"http://127.0.0.1:{closed_port}/api"), pytest.raises(TemporaryError):
        proxied.collect()


@pytest.mark.parametrize("scheme", ["http", "socks5", "socks", "gopher"])
def test_a_proxy_that_does_not_work_is_named(proxied, monkeypatch, closed_port, scheme):
    monkeypatch.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:{closed_port}")
    with pytest.raises(TemporaryError, match="proxy"):
        proxied.collect()
