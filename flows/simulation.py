"""The paper's simulations as a Prefect flow, with one task per experiment."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run, task_run

from hazardrank.flows import cluster
from hazardrank.flows.progress import Progress
from hazardrank.flows.server.history import close_killed_runs, expect_task_run
from hazardrank.numerics.parallel import Workers
from hazardrank.pipeline.locks import running
from hazardrank.simulation import experiments, results, tables


@flow(name="hazardrank simulation", flow_run_name="simulation, seed {seed}", persist_result=False)
def run_simulation(
    folder: str,
    accounts: list[int],
    topics: list[int],
    replicates: int,
    max_events: int,
    seed: int,
    ridge: float = 0.0,
    scheduler: str | None = None,
) -> list[str]:
    """Write the simulations' tables and figures to `folder`, and return their summary."""
    plan = tables.Plan(accounts, topics, replicates, max_events, seed, ridge)
    workdir = Path(folder).parent
    with running(workdir, str(flow_run.id)), cluster.workers(scheduler, None) as workers:
        close_killed_runs(workdir)
        errors = _replicated("errors", tables.errors, plan, workers)
        coverage = _replicated("coverage", tables.coverage, plan, workers)
    example = experiments.unpopular_account(seed)
    results.write(Path(folder), errors, example, coverage)
    lines = results.summary(errors, example, coverage)
    create_markdown_artifact("\n".join(["```", *lines, "```"]), key="simulation")
    return lines


def _replicated(
    name: str, table: Callable[..., pd.DataFrame], plan: tables.Plan, workers: Workers
) -> pd.DataFrame:
    @task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
    def experiment() -> pd.DataFrame:
        expect_task_run(task_run.id)
        progress = Progress(name)
        result = table(plan, workers, progress)
        progress.finish()
        return result

    return experiment()
