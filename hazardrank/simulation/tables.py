"""Run the experiments' replicates on workers, and summarise them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from hazardrank.numerics.blas import one_blas_thread
from hazardrank.numerics.parallel import Workers
from hazardrank.simulation import experiments
from hazardrank.simulation.experiments import COVERAGE_DESIGNS, Design, Replicate
from hazardrank.simulation.generator import Process

Progress = Callable[[int, int], None]

# A replicate's intervals tend to miss together, so coverage needs more of them than errors do.
_COVERAGE_FACTOR = 5


@dataclass(frozen=True)
class Plan:
    accounts: Sequence[int]
    topics: Sequence[int]
    replicates: int
    max_events: int
    seed: int
    ridge: float = 0.0


def errors(plan: Plan, workers: Workers, progress: Progress) -> pd.DataFrame:
    """One row per replicate, number of accounts and number of topics."""
    process = Process(max_events=plan.max_events)
    designs = [
        Design(n, topics, process, plan.ridge) for n in plan.accounts for topics in plan.topics
    ]
    work = [Replicate(d, plan.seed, k) for k in range(plan.replicates) for d in designs]
    table = _run(experiments.errors, work, workers, progress)
    return table.sort_values(["accounts", "topics", "replicate"], ignore_index=True)


def mean_errors(errors: pd.DataFrame) -> pd.DataFrame:
    cells = errors.drop(columns="replicate").groupby(["accounts", "topics"])
    return cells.mean().assign(xi_relative_median=cells["xi_relative"].median()).reset_index()


def coverage(plan: Plan, workers: Workers, progress: Progress) -> pd.DataFrame:
    """One row per design: how often the intervals hold the truth, with standard errors."""
    numbers = range(_COVERAGE_FACTOR * plan.replicates)
    work = [Replicate(d, plan.seed, k) for k in numbers for d in COVERAGE_DESIGNS.values()]
    table = _run(experiments.coverage, work, workers, progress)
    designs = table.assign(design=list(COVERAGE_DESIGNS) * len(numbers)).groupby(
        "design", sort=False
    )
    return designs.agg(
        replicates=("xi", "count"),
        events=("events", "mean"),
        xi=("xi", "mean"),
        xi_se=("xi", "sem"),
        rank=("rank", "mean"),
        rank_se=("rank", "sem"),
    ).reset_index()


def _run(
    experiment: Callable[[Replicate], dict[str, float]],
    work: list[Replicate],
    workers: Workers,
    progress: Progress,
) -> pd.DataFrame:
    rows = []
    with one_blas_thread():
        for row in workers.map(experiment, work):
            rows.append(row)
            progress(len(rows), len(work))
    return pd.DataFrame(rows)
