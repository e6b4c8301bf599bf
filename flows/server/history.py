"""Keep Prefect's history correct: wait until runs are stored, and mark killed runs as crashed."""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from hazardrank.flows.server import internals
from hazardrank.pipeline import locks

FLOW_NAME = "hazardrank"
_SECONDS = 30
_PAGE = 200
_UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
# How long a run may stay in each state without a lock before it counts as killed.
_GRACE = {"PENDING": timedelta(minutes=10), "RUNNING": timedelta(seconds=30)}
_task_runs: set[str] = set()


def expect_task_run(task_run_id: str) -> None:
    _task_runs.add(task_run_id)


def await_history() -> None:
    """Wait for the server to store all task runs and logs. If it stops earlier, they are lost."""
    import httpx
    from prefect import get_client
    from prefect.client.schemas.filters import TaskRunFilter

    internals.send_queued(_SECONDS)
    deadline = time.monotonic() + _SECONDS
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        while _task_runs and time.monotonic() < deadline:
            wanted = TaskRunFilter.model_validate({"id": {"any_": list(_task_runs)[:_PAGE]}})
            for run in client.read_task_runs(task_run_filter=wanted):
                if run.state and run.state.is_final():
                    _task_runs.discard(str(run.id))
            time.sleep(0.05)
    _task_runs.clear()


def close_killed_runs(workdir: Path) -> None:
    """Mark as crashed each run that has left its lock behind."""
    from prefect import get_client

    if killed := locks.killed_runs(workdir):
        with get_client(sync_client=True) as client:
            for run_id in killed:
                _crash(client, run_id)
                locks.clear_run(workdir, run_id)


def close_runs_without_locks(workdir: Path, study_name: str) -> None:
    """Mark as crashed the runs that never took a lock: killed at startup, or from release 0.1."""
    from prefect import get_client

    with get_client(sync_client=True) as client:
        for run in runs_in(client, workdir, state=_UNFINISHED):
            grace = _GRACE.get(run.state.type.value, timedelta(0))
            is_overdue = datetime.now(UTC) - run.state.timestamp > grace
            # Check the name, as another machine may use the same path. A pending run has none yet.
            is_ours = run.name.startswith(f"{study_name}: ") or run.state.is_pending()
            if is_ours and is_overdue and not locks.has_run(workdir, str(run.id)):
                _crash(client, str(run.id))


def runs_in(client: Any, workdir: Path, **conditions: Any) -> list[Any]:
    from prefect.client.schemas.filters import FlowFilter, FlowRunFilter

    runs = every(
        client.read_flow_runs,
        flow_filter=FlowFilter.model_validate({"name": {"any_": [FLOW_NAME]}}),
        flow_run_filter=FlowRunFilter.model_validate(conditions),
    )
    return [run for run in runs if run.state and run.parameters.get("workdir") == str(workdir)]


def every(read: Callable[..., list[Any]], **filters: Any) -> list[Any]:
    """Call one of the client's read methods, and return the results of all pages."""
    found: list[Any] = []
    while page := read(**filters, limit=_PAGE, offset=len(found)):
        found += page
    return found


def _crash(client: Any, run_id: str) -> None:
    """Mark a run and its tasks as crashed.

    The run may be unknown to this server. Or its runner may have marked it, but not its tasks.
    """
    from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
    from prefect.states import Crashed

    message = "Its process ended unexpectedly: it was killed, or the machine went down."
    this: dict[str, Any] = {"id": {"any_": [run_id]}}
    for task in client.read_task_runs(
        flow_run_filter=FlowRunFilter.model_validate(this),
        task_run_filter=TaskRunFilter.model_validate({"state": _UNFINISHED}),
    ):
        client.set_task_run_state(task.id, Crashed(message=message), force=True)
    unfinished = FlowRunFilter.model_validate(this | {"state": _UNFINISHED})
    for run in client.read_flow_runs(flow_run_filter=unfinished):
        client.set_flow_run_state(run.id, Crashed(message=message), force=True)
