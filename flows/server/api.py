"""Connect to a Prefect API: the user's, that of `hazardrank serve`, or one started here."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import requests

from hazardrank.base import proxies
from hazardrank.base.errors import HazardrankError
from hazardrank.base.hosts import is_loopback
from hazardrank.flows.environment import settled, variables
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
                with requests.Session() as session:
                    session.trust_env = False
                    session.get(f"{self.url}/health", timeout=_SECONDS_TO_START).raise_for_status()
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
    with settled(workdir) as home:
        if url := os.environ.get("PREFECT_API_URL") or served_at(workdir):
            require_reachable(url)
            with using(url, is_own="PREFECT_API_URL" not in os.environ), _plain_server_errors(home):
                yield
            return
        with started(home, workdir=workdir) as server, using(server.url):
            meanwhile()
            server.await_start()
            try:
                with _plain_server_errors(home):
                    yield
            finally:
                await_history()


@contextmanager
def _plain_server_errors(home: Path) -> Iterator[None]:
    """On a full disk the server fails too. Keep its error from hiding the stage's error."""
    import httpx

    try:
        yield
    except httpx.HTTPError as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, HazardrankError):
            cause = cause.__context__
        raise cause or HazardrankError(
            "Prefect's server failed or went away during the run. The finished stages are kept. "
            f"Check that the server is up and that {home} has disk space, and run again."
        ) from None


@contextmanager
def using(url: str, is_own: bool = False) -> Iterator[None]:
    """Point Prefect at an API, in this process and in those that it starts.

    `is_own` means that the server runs on this machine, so no proxy is used for any address.
    """
    is_direct = is_own or not proxies.for_url(url)
    with variables({"PREFECT_API_URL": url} | (proxies.hiding() if is_direct else {})):
        if not is_direct:
            _require_usable_proxies(url)
        from prefect.settings import PREFECT_API_URL, temporary_settings

        with temporary_settings({PREFECT_API_URL: url}):
            yield


def _require_usable_proxies(url: str) -> None:
    import httpx

    try:
        httpx.Client().close()
    except (ImportError, ValueError, httpx.InvalidURL):
        raise HazardrankError(
            "Prefect's client cannot use the proxy that ALL_PROXY, HTTP_PROXY or HTTPS_PROXY "
            f"names. Add {urlsplit(url).hostname} to NO_PROXY, or name an HTTP proxy."
        ) from None


@contextmanager
def started(
    home: Path,
    host: str = "127.0.0.1",
    port: int = 0,
    ui: bool = False,
    workdir: Path | None = None,
) -> Iterator[Server]:
    """Start a server, without waiting for it, and stop it when the block ends.

    If this process is killed, the server first marks the runs in `workdir` as crashed.
    """
    settings = {
        "PREFECT_UI_API_URL": "/api",
        "PREFECT_UI_STATIC_DIRECTORY": str(home / "ui"),
        # By default any web page open in the user's browser may call the API.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "",
    }
    if "%" in str(home) or "$" in str(home):
        # Prefect would put the path in a URL, where these have a meaning.
        settings["PREFECT_API_DATABASE_CONNECTION_URL"] = "sqlite+aiosqlite:///prefect.db"
    arguments = [host, str(port), "ui" if ui else "history", *([str(workdir)] if workdir else [])]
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
            # Only the parent gets Ctrl-C, because it needs the server to record how the run ended.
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
        yield Server(api_url(host, int(answer)), process, log)


def api_url(host: str, port: int) -> str:
    """The URL by which this machine reaches a server that listens on that host and port."""
    address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{address}]' if ':' in address else address}:{port}/api"


def require_reachable(url: str) -> None:
    user, _, password = os.environ.get("PREFECT_API_AUTH_STRING", "").partition(":")
    key = os.environ.get("PREFECT_API_KEY")
    where = urlsplit(url).netloc.rpartition("@")[2] or url
    try:
        with requests.Session() as session:
            # Neither a proxy nor ~/.netrc is meant for this machine's own server.
            session.trust_env = not is_loopback(urlsplit(url).hostname)
            status = session.post(
                f"{url.rstrip('/')}/flows/count",
                json={},
                auth=(user, password) if user else None,
                headers={"Authorization": f"Bearer {key}"} if key else None,
                timeout=60,
            ).status_code
    except requests.exceptions.SSLError:
        return  # Prefect has its own certificate settings, so leave this check to it.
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
