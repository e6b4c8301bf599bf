"""Give this process a Prefect API: the user's, that of `hazardrank serve`, or one started here."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import requests

from hazardrank.errors import HazardrankError
from hazardrank.flows.environment import settle
from hazardrank.flows.server.history import await_history
from hazardrank.pipeline.locks import served_at

_SECONDS_TO_START = 300
_HISTORY_ONLY = {
    "PREFECT_UI_ENABLED": "false",
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
}


class PortError(HazardrankError):
    """The server cannot listen where it was told to."""


@dataclass(frozen=True)
class Server:
    url: str  # of its API
    process: subprocess.Popen[str]
    log: Path

    def await_start(self) -> None:
        deadline = time.monotonic() + _SECONDS_TO_START
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                # The port is open from the start, so this waits until the server takes requests.
                requests.get(f"{self.url}/health", timeout=_SECONDS_TO_START).raise_for_status()
            except requests.RequestException:
                time.sleep(0.1)
            else:
                return
        raise HazardrankError(
            f"Prefect's server did not start; {self.log} says why. If its database is damaged, "
            f"move {self.log.parent} away: it holds the history of runs, and no results."
        )


@contextmanager
def prefect_api(workdir: Path, meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Import and call flows inside this block. `meanwhile` runs while a server is starting."""
    home = settle(workdir)
    if url := os.environ.get("PREFECT_API_URL") or served_at(workdir):
        require_reachable(url)
        with using(url), _plain_server_errors(home):
            yield
        return
    with started(home) as server, using(server.url):
        meanwhile()
        server.await_start()
        try:
            with _plain_server_errors(home):
                yield
        finally:
            await_history()


@contextmanager
def _plain_server_errors(home: Path) -> Iterator[None]:
    """A full disk fails the server too, whose error would then hide that of the stage."""
    import httpx

    try:
        yield
    except httpx.HTTPError as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, HazardrankError):
            cause = cause.__context__
        raise cause or HazardrankError(
            "Prefect's server failed or went away during the run. The stages that ended are kept. "
            f"Check that the server is up and that {home} has disk space, and run again."
        ) from None


@contextmanager
def using(url: str) -> Iterator[None]:
    """Point Prefect at an API, in this process and in those that it starts."""
    with ExitStack() as stack:
        if "PREFECT_API_URL" not in os.environ:
            os.environ["PREFECT_API_URL"] = url
            stack.callback(os.environ.pop, "PREFECT_API_URL")
        from prefect.settings import PREFECT_API_URL, temporary_settings

        stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        yield


@contextmanager
def started(
    home: Path, host: str = "127.0.0.1", port: int = 0, ui: bool = False
) -> Iterator[Server]:
    """Start a server, without waiting for it, and stop it when the block ends."""
    settings = {
        "PREFECT_UI_API_URL": "/api",
        "PREFECT_UI_STATIC_DIRECTORY": str(home / "ui"),
        # By default any web page open in the user's browser may call the API.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "",
    }
    if "%" in str(home) or "$" in str(home):
        # Prefect would put the path in a URL, where these have a meaning.
        settings["PREFECT_API_DATABASE_CONNECTION_URL"] = "sqlite+aiosqlite:///prefect.db"
    arguments = [host, str(port), "ui" if ui else "history"]
    log = home / ("server.log" if ui else "recorder.log")
    with log.open("w") as errors:
        process = subprocess.Popen(
            [sys.executable, "-m", "hazardrank.flows.server.process", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=settings | ({} if ui else _HISTORY_ONLY) | dict(os.environ),
            cwd=home,
            text=True,
            # Ctrl-C is for the parent, which needs the server to record how the run ended.
            start_new_session=True,
        )
    with process:  # On leaving, this closes the server's input and waits for it to end.
        assert process.stdout is not None
        answer = process.stdout.readline().strip()
        if not answer.isdigit():
            raise PortError(
                f"Prefect's server cannot listen on {host}, port {port}: {answer or f'see {log}'}. "
                "Choose another --host or --port."
            )
        address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        address = f"[{address}]" if ":" in address else address
        yield Server(f"http://{address}:{answer}/api", process, log)


def require_reachable(url: str) -> None:
    user, _, password = os.environ.get("PREFECT_API_AUTH_STRING", "").partition(":")
    key = os.environ.get("PREFECT_API_KEY")
    where = urlsplit(url).netloc.rpartition("@")[2] or url
    try:
        status = requests.post(
            f"{url.rstrip('/')}/flows/count",
            json={},
            auth=(user, password) if user else None,
            headers={"Authorization": f"Bearer {key}"} if key else None,
            timeout=60,
        ).status_code
    except requests.exceptions.SSLError:
        return  # Prefect has certificate settings of its own; let it judge.
    except requests.RequestException:
        status = None
    if status == 401:
        raise HazardrankError(
            f"The Prefect server at {where} wants a password. "
            "Set PREFECT_API_AUTH_STRING to its user:password."
        )
    if status in (None, 404, 405):
        raise HazardrankError(
            f"No Prefect server answers at {where}. Start it, correct PREFECT_API_URL (it ends in "
            "/api), or unset that variable and hazardrank will start a server of its own."
        )
