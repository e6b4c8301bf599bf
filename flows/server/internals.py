"""All the code that uses parts of Prefect that have no public interface.

tests/flows/test_internals.py fails when an upgrade of Prefect moves one of them.
"""

import asyncio
import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

from hazardrank.study.settings.schedule import Schedule

# For each table of the server's database: the columns that identify its flow run, and the columns
# that can contain text from a study.
HISTORY_TABLES = {
    "artifact": (["flow_run_id"], ["data", "description"]),
    "artifact_collection": (["flow_run_id"], ["data", "description"]),
    "log": (["flow_run_id"], ["message"]),
    "events": (["resource", "related"], ["resource", "related", "payload"]),
    "event_resources": (["resource"], ["resource"]),
}
STATE_TABLES = {
    "flow_run_state": "flow_run_id",
    "task_run_state": "(SELECT flow_run_id FROM task_run WHERE task_run.id = task_run_id)",
}
_RUN_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def server_app(with_ui: bool) -> Any:
    """Replaces `prefect server start`, which takes no open socket and outlives a killed parent."""
    from prefect.server.api.server import create_app

    return create_app(ephemeral=not with_ui)


def sqlite_file() -> Path | None:
    """The server's database, if it is a file."""
    from prefect.server.database import provide_database_interface
    from sqlalchemy import make_url

    url = make_url(provide_database_interface().database_config.connection_url)
    return Path(url.database) if url.get_backend_name() == "sqlite" and url.database else None


def create_database() -> None:
    from prefect.server.database import provide_database_interface

    asyncio.run(provide_database_interface().create_db())


async def scheduled_times(schedule: Schedule, start: datetime, count: int) -> list[datetime]:
    """The first `count` run times from `start` on, or none if Prefect cannot compute them."""
    from prefect.server.schemas.schedules import CronSchedule

    try:
        return [*await CronSchedule(**schedule.model_dump()).get_dates(count, start)]
    except ValueError:
        return []


def send_queued(seconds: float) -> None:
    """Wait for the logs and events that this process has yet to send."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=seconds)
    EventsWorker.drain_all(timeout=seconds)


def erase_from_database(file: Path, workdir: Path | None, must_go: Callable[[str], bool]) -> None:
    """Erase the texts for which `must_go` is true, from one work folder's runs or (None) all runs.

    This edits the database directly, because deleting through the API leaves the bytes in the file.
    """
    with closing(sqlite3.connect(file, timeout=60, isolation_level=None)) as db:
        ours = "SELECT id FROM flow_run WHERE json_extract(parameters, '$.workdir') = ?"
        runs = {run for (run,) in db.execute(ours, [str(workdir)])}

        def matches(owners: str | None, text: str | None) -> bool:
            is_ours = workdir is None or not runs.isdisjoint(_RUN_ID.findall(owners or ""))
            return is_ours and must_go(text or "")

        db.create_function("matches", 2, matches)
        for table, (owners, texts) in HISTORY_TABLES.items():
            db.execute(f"DELETE FROM {table} WHERE matches({_joined(owners)}, {_joined(texts)})")
        for table, owner in STATE_TABLES.items():
            db.execute(f"UPDATE {table} SET message = NULL WHERE matches({owner}, message)")
        db.execute("VACUUM")
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _joined(columns: list[str]) -> str:
    return " || ' ' || ".join(f"coalesce({column}, '')" for column in columns)
