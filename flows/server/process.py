"""The Prefect server that hazardrank starts, as a process of its own.

    python -m hazardrank.flows.server.process HOST PORT (ui | history)

It prints its port, serves until its standard input closes, and so cannot outlive its parent, even
one that is killed. With `history` it only records runs: it has no UI and fires no schedule.
"""

import asyncio
import gc
import os
import signal
import socket
import sqlite3
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

_SECONDS_TO_STOP = 10


def main(host: str, port: int, with_ui: bool) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        print(os.strerror(error.errno) if error.errno and error.errno > 0 else error, flush=True)
        return
    print(listener.getsockname()[1], flush=True)
    # Nobody reads the pipe from here on, so that further output would fill it and block.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    threading.Thread(target=_stop_with_parent, daemon=True).start()

    # What importing Prefect makes all stays, so looking for garbage in it wastes a second.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not with_ui)
    gc.freeze()
    gc.enable()
    _prepare_database()
    config = uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=2)
    uvicorn.Server(config).run([listener])


def _stop_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    signal.raise_signal(signal.SIGTERM)
    time.sleep(_SECONDS_TO_STOP)
    os._exit(1)


def _prepare_database() -> None:
    """Start a new SQLite database from a cached empty one.

    Replaying Prefect's migrations takes longer than most studies, so each machine does it once for
    each version of Prefect.
    """
    import prefect
    from prefect.server.database import provide_database_interface
    from sqlalchemy import make_url

    database = provide_database_interface()
    url = make_url(database.database_config.connection_url)
    if url.get_backend_name() != "sqlite" or not url.database or Path(url.database).exists():
        return None
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hazardrank"
    empty = cache / f"empty-prefect-{prefect.__version__}.db"
    with suppress(OSError, sqlite3.Error):
        return _copy(empty, Path(url.database))
    asyncio.run(database.create_db())
    with suppress(OSError, sqlite3.Error):
        cache.mkdir(parents=True, exist_ok=True)
        _copy(Path(url.database), empty)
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
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3] == "ui")
