"""The study as a Prefect flow, with one task per stage. Prefect is given paths, never data."""

import logging
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run, task_run
from prefect.states import Completed, State

from hazardrank.base import terminal
from hazardrank.base.errors import HazardrankError, TemporaryError
from hazardrank.flows import artifacts, cluster
from hazardrank.flows.progress import Progress, show_first_places
from hazardrank.flows.server import history
from hazardrank.pipeline import journal
from hazardrank.pipeline.graph import NAMES, STAGES, nearest_parents, select
from hazardrank.pipeline.locks import running, sole_writer
from hazardrank.pipeline.runner import Outcome, require_upstream
from hazardrank.pipeline.scheduling import Run, run_of
from hazardrank.study.context import Context
from hazardrank.study.opening import open_study

if TYPE_CHECKING:
    StageName = str
else:
    StageName = Literal[NAMES]  # The UI makes its menus from this type.
_RETRY_DELAYS = [10.0, 30.0]


def _run_name() -> str:
    given = flow_run.parameters
    if given.get("only"):
        what = f"{given['only']} only"
    else:
        what = f"from {given['from_stage']}" if given.get("from_stage") else "whole study"
    try:
        study = open_study(Path(given["study_file"])).study.name
    except HazardrankError:
        study = Path(given["study_file"]).parent.name
    return f"{study}: {what}, {datetime.now(UTC):%Y-%m-%d %H:%M}"


def _print_served_failure(flow: Any, run: Any, state: State[Any]) -> None:
    """Print the error of a served run, which would otherwise appear only in the UI."""
    if run.deployment_id:
        terminal.announce(f"{run.name} failed. {state.message}")


@flow(
    name=history.FLOW_NAME,
    flow_run_name=_run_name,
    persist_result=False,
    on_failure=[_print_served_failure],
)
def run_study(
    study_file: str,
    workdir: str,
    only: StageName | None = None,
    from_stage: StageName | None = None,
    force: bool = False,
) -> None:
    """Bring a study's results up to date.

    Args:
        study_file: The path of the study file, or of posts.
        workdir: The folder for the warehouse and the results.
        only: Run this stage alone.
        from_stage: Run this stage and all after it.
        force: Run stages even if they are current.
    """
    stages, folder = select(only, from_stage), Path(workdir)
    with running(folder, str(flow_run.id)), sole_writer(folder, _announce):
        history.close_killed_runs(folder)
        if is_whole := stages == NAMES:
            journal.note(folder, "started")
        # Read once, after any wait, so that every stage of a run sees the same settings.
        context = Context(open_study(Path(study_file)), folder, force, announce=_announce)
        history.close_runs_without_locks(folder, context.study.study.name)
        require_upstream(context, stages)
        with run_of(context) as run:
            _run_stages(run, stages, context)
        if is_whole:
            journal.note(folder, "good")


def _run_stages(run: Run, stages: tuple[str, ...], context: Context) -> None:
    ended: dict[str, State[Any]] = {}

    def as_task(name: str) -> Outcome:
        # `run` decides when a stage starts. wait_for draws what depends on what in the UI.
        before = [ended[parent] for parent in sorted(nearest_parents(name)) if parent in ended]
        outcomes: list[Outcome] = []
        stage = _stage_task(name, run, context, outcomes.append)
        ended[name] = stage(wait_for=before, return_state=True)
        ended[name].result()
        return outcomes[-1]

    with closing(run.each(stages, as_task)) as outcomes:
        for outcome in outcomes:
            terminal.show_outcome(*outcome.line)
            if "report" in stages and not outcome.skipped:
                with run.connected() as db:
                    show_first_places(outcome.stage, db, context.study)


def _stage_task(name: str, run: Run, shared: Context, on_outcome: Callable[[Outcome], None]) -> Any:
    @task(
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,  # We use fingerprints: Prefect's cache ignores file contents.
        persist_result=False,
        retries=len(_RETRY_DELAYS),
        retry_delay_seconds=_RETRY_DELAYS,
        retry_condition_fn=_should_retry,
    )
    def stage() -> State[None] | None:
        history.expect_task_run(task_run.id)
        terminal.show_passing(name)
        logger, progress, compute = get_run_logger(), Progress(name), shared.study.compute
        scheduler = compute.scheduler if STAGES[name].uses_cluster else None
        with cluster.workers(scheduler, compute.threads) as workers:
            context = replace(
                shared,
                workers=workers,
                log=logger.info,
                progress=progress,
                secret=secret,
            )
            outcome = run.stage(name, context)
        progress.finish()
        on_outcome(outcome)
        logger.info(outcome.summary)
        for message in outcome.warnings:
            logger.warning(message)
        with run.connected() as db:
            artifacts.publish(name, db, context.study)
        return Completed(name="Current", message="Nothing changed.") if outcome.skipped else None

    return stage


def _should_retry(task: Any, run: Any, state: State[Any]) -> bool:
    error = state.result(raise_on_failure=False)
    if isinstance(error, TemporaryError):
        terminal.announce(f"{error} Trying again shortly.")
    return isinstance(error, TemporaryError)


def _announce(message: str) -> None:
    terminal.announce(message)
    get_run_logger().info(message)


def secret(block_name: str) -> str | None:
    from prefect.blocks.system import Secret

    try:
        block: Any = Secret.load(block_name)
    except ValueError:
        return None
    return str(block.get())


def _without_needless_traceback(record: logging.LogRecord) -> bool:
    if record.exc_info and isinstance(record.exc_info[1], HazardrankError):
        record.msg, record.args, record.exc_info = str(record.exc_info[1]), None, None
    return True


for _logger in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_logger).addFilter(_without_needless_traceback)
