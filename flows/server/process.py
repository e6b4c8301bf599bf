"""The Prefect server that hazardrank starts, as a process of its own.

    python -m hazardrank.flows.server.process HOST PORT (ui | history) [WORKDIR]

It prints its port and serves until its standard input closes. So it stops with its parent, even if
the parent is killed. With `history` it only records runs: it has no UI and starts no scheduled run.
"""

import gc
import os
import signal
import socket
import sqlite3
import sys
import threading
import time
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

from hazardrank.flows.server import history, internals
from hazardrank.flows.server.api import api_url, using
from hazardrank.pipeline import locks

_SECONDS_TO_STOP = 10


def main(host: str, port: int, with_ui: bool, workdir: Path | None) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        print(os.strerror(error.errno) if error.errno and error.errno > 0 else error, flush=True)
        return
    print(listener.getsockname()[1], flush=True)
    # Nobody reads the pipe from here on, so more output would fill it and block this process.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    url = api_url(host, listener.getsockname()[1])
    threading.Thread(target=_stop_with_parent, args=(url, workdir), daemon=True).start()

    # Importing Prefect creates only long-lived objects, so collecting garbage would waste a second.
    gc.disable()
    import uvicorn

    app = internals.server_app(with_ui)
    gc.freeze()
    gc.enable()
    _prepare_database()
    config = uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=2)
    uvicorn.Server(config).run([listener])


def _stop_with_parent(url: str, workdir: Path | None) -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    if workdir and locks.killed_runs(workdir, timeout=0.5):
        time.sleep(1)  # Let the server store the events that the killed run had already sent.
        # The server must stop whatever happens here. If this fails, the next run does it.
        with suppress(Exception), using(url, is_own=True):
            history.close_killed_runs(workdir)
    signal.raise_signal(signal.SIGTERM)
    time.sleep(_SECONDS_TO_STOP)
    os._exit(1)


def _prepare_database() -> None:
    """Start a new SQLite database from a cached empty one.

    Replaying Prefect's migrations takes longer than most studies, so each machine does it once for
    each version of Prefect.
    """
    file = internals.sqlite_file()
    if file is None or file.exists():
        return None
    # Unlike Path.home(), this does not fail for a user who has no home.
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    empty = cache / "hazardrank" / f"empty-prefect-{version('prefect')}.db"
    with suppress(OSError, sqlite3.Error):
        return _copy(empty, file)
    internals.create_database()
    with suppress(OSError, sqlite3.Error):
        empty.parent.mkdir(parents=True, exist_ok=True)
        _copy(file, empty)
    return None


def _copy(source: Path, target: Path) -> None:
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        with (
            closing(sqlite3.connect(f"{source.absolute().as_uri()}?mode=rw", uri=True)) as original,
            closing(sqlite3.connect(draft)) as copy,
        ):
            original.backup(copy)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


if __name__ == "__main__":
    main(
        sys.argv[1],
        int(sys.argv[2]),
        sys.argv[3] == "ui",
        Path(sys.argv[4]) if sys.argv[4:] else None,
    )
