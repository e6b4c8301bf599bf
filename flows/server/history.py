"""Wait until a server has stored a run's history, which Prefect sends in the background."""

import time
from contextlib import suppress

_SECONDS = 30
_task_runs: set[str] = set()


def expect_task_run(task_run_id: str) -> None:
    _task_runs.add(task_run_id)


def await_history() -> None:
    """A server that stops before this returns loses task runs and logs without a word."""
    import httpx
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.filters import TaskRunFilter
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=_SECONDS)
    EventsWorker.drain_all(timeout=_SECONDS)
    deadline = time.monotonic() + _SECONDS
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        while _task_runs and time.monotonic() < deadline:
            wanted = TaskRunFilter.model_validate({"id": {"any_": list(_task_runs)[:200]}})
            for run in client.read_task_runs(task_run_filter=wanted):
                if run.state and run.state.is_final():
                    _task_runs.discard(str(run.id))
            time.sleep(0.05)
    _task_runs.clear()
