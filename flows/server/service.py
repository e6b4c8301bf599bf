"""Keep a study running: a Prefect server, and a runner for the study's deployments."""

import asyncio
import os
import signal
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path

import click

from hazardrank.base.errors import HazardrankError, InputError
from hazardrank.base.hosts import is_loopback
from hazardrank.flows.environment import settled
from hazardrank.flows.server import history, internals
from hazardrank.flows.server.api import PortError, Server, require_reachable, started, using
from hazardrank.pipeline import journal
from hazardrank.pipeline.locks import sole_server
from hazardrank.study.sections import Study

_USUAL_PORT = 4200
_SECONDS_BETWEEN_POLLS = 3


def serve(study: Study, workdir: Path, host: str, port: int | None, run_now: bool) -> None:
    # Treat SIGTERM like Ctrl-C during startup, until the runner installs its own handler.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        advertise = stack.enter_context(sole_server(workdir))
        journal.note(workdir, "served")
        home = stack.enter_context(settled(workdir))
        server = None
        if url := os.environ.get("PREFECT_API_URL"):
            require_reachable(url)
        else:
            click.echo("Starting a Prefect server...")
            server = _start(stack, home, host, port)
            url = server.url
        stack.enter_context(using(url, is_own=server is not None))
        schedule = asyncio.run(_described_schedule(study))
        if server:
            server.await_start()
            advertise(url)
        history.close_runs_without_locks(workdir, study.study.name)
        asyncio.run(_run(study, workdir, url, server, run_now, schedule))
    click.echo("Stopped.")


def _start(stack: ExitStack, home: Path, host: str, port: int | None) -> Server:
    if not is_loopback(host) and ":" not in os.environ.get("PREFECT_SERVER_API_AUTH_STRING", ""):
        raise HazardrankError(
            f"--host {host} lets other machines run code on this one, so the server needs a "
            "password. Set PREFECT_SERVER_API_AUTH_STRING to user:password."
        )
    if port is None:
        with suppress(PortError):
            return stack.enter_context(started(home, host, _USUAL_PORT, ui=True))
    return stack.enter_context(started(home, host, port or 0, ui=True))


async def _described_schedule(study: Study) -> str:
    """Describe the schedule with its next run times, so that the user can check it."""
    cron, zone = study.schedule.cron, study.schedule.timezone
    times = await internals.scheduled_times(study.schedule, datetime.now(UTC), 3)
    if not times:
        problem = f'Prefect cannot read "{cron}", or finds no coming date for it'
        fix = 'Write five fields (minute, hour, day, month, weekday), such as "0 6 * * 1".'
        raise InputError.at(study.path, "[schedule] cron", problem, fix)
    listed = ", ".join(f"{time:%a %Y-%m-%d %H:%M:%S}" for time in times)
    return f'"{cron}" ({zone}).\nNext runs: {listed}'


async def _note_due(study: Study, workdir: Path, began: datetime) -> None:
    """Tell `status` when the next run should start, so that it need not load Prefect."""
    since = max(began, journal.last(workdir, "started").get("time", began))
    for due in await internals.scheduled_times(study.schedule, since, 1):
        if journal.last(workdir, "served").get("due") != due.isoformat():
            journal.note(workdir, "served", due=due.isoformat())


async def _run(
    study: Study, workdir: Path, url: str, server: Server | None, run_now: bool, schedule: str
) -> None:
    import httpx
    from prefect import get_client
    from prefect.exceptions import ObjectNotFound
    from prefect.runner import Runner

    from hazardrank.flows.deployments import deployments, remove_others

    # One run at a time: the rest stay queued in the UI, rather than wait for the writer's lock.
    runner = Runner(
        "hazardrank",
        query_seconds=_SECONDS_BETWEEN_POLLS,
        prefetch_seconds=0,
        limit=1,
        pause_on_shutdown=False,
    )
    served = await deployments(study, workdir, shared_server=server is None)
    ids = [await runner.aadd_deployment(deployment) for deployment in served]
    async with get_client() as client:
        if server:
            await remove_others(client, workdir, ids)
        if run_now:
            await client.create_flow_run_from_deployment(ids[0])
    began = datetime.now(UTC)
    await _note_due(study, workdir, began)
    click.echo(
        f"Serving {study.study.name} on the schedule {schedule}\n"
        f"Prefect UI: {url.rstrip('/').removesuffix('/api')}\nCtrl-C stops it."
    )
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    running = asyncio.create_task(runner.start())
    while not (await asyncio.wait([running], timeout=1))[0]:
        if server and server.process.poll() is not None:
            running.cancel()
            raise HazardrankError(f"Prefect's server ended; {server.log} may say why. Serve again.")
        await _note_due(study, workdir, began)
        with suppress(httpx.HTTPError):  # Like the runner, keep going if the server is down.
            await asyncio.to_thread(history.close_killed_runs, workdir)
    running.result()
    # Pause the deployments here. The runner would stop halfway if the user had deleted one.
    async with get_client() as client:
        for deployment_id in ids:
            with suppress(ObjectNotFound):
                await client.pause_deployment(deployment_id)
