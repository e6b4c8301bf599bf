"""How well pull predicts, how often its interval holds the truth, and what validation costs.

`python -m benchmarks.pull` prints the table of made-up communities that docs/targets.md sums up.
"""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.communities import KINDS, Kind, Simulated, simulate
from benchmarks.harness import Bench, Row, isolated
from hazardrank.compute.blas import one_blas_thread
from hazardrank.compute.parallel import Threads
from hazardrank.model.estimator import solve
from hazardrank.model.settings import ModelSettings
from hazardrank.prediction import scoring, validation
from hazardrank.prediction.community import HALF_YEAR, WEEK, Community, Period
from hazardrank.prediction.pull import WeeklyShares, pull_table
from hazardrank.prediction.shares import expected_shares
from hazardrank.prediction.target_model import TargetModel
from hazardrank.warehouse.connect import open_warehouse

# None of these was seen when pull was designed.
SEEDS = range(100, 120)
# About a million posts and 50,000 events.
CONGRESS = Kind(accounts=540, weeks=100, responses=500, plain_posts=13, follows=0.15)


def measure(bench: Bench) -> Iterator[Row]:
    with open_warehouse(bench.senate_warehouse("validation"), read_only=True) as db:
        pull = (
            db.table("out_validation")
            .set_index(["task", "model"])
            .loc["next_period_rank"]
            .loc["pull"]
        )
    yield Row(
        "Pull at `next_period_rank`, Senate study",
        "at least 0.6",
        f"{pull['score']:.3f}; {pull['gain']:+.3f} ± {pull['gain_std_error']:.3f} against "
        "`recent_responses`",
        bool(pull["score"] >= 0.6),
    )
    timing = isolated(_seconds_beside_one_fit, CONGRESS)
    seconds, one_fit = timing.value
    yield Row(
        "Validation and pull, 540 accounts, 50,000 events",
        "under 2 GB",
        f"{timing.peak_mb:,.0f} MB; {seconds / one_fit:.1f}× one fit of the paper's model "
        f"({seconds:.0f} s against {one_fit:.0f} s)",
        timing.peak_mb < 2048,
    )


def _seconds_beside_one_fit(kind: Kind) -> tuple[float, float]:
    community, workers = simulate(kind, 0).community(), Threads()
    with one_blas_thread():
        started = time.perf_counter()
        model = TargetModel(community, workers)
        trained = validation.train(model, _cutoff(community), ModelSettings(), workers)
        validation.score(community, trained, workers)
        weekly = WeeklyShares.expected_by(model.fit())
        pull_table(community, weekly, [Period(s, s + WEEK) for s in community.period.weeks()])
        between = time.perf_counter()
        solve(community.model, trained.ridge, workers=workers)
    return between - started, time.perf_counter() - between


def _cutoff(community: Community) -> float:
    cutoff = scoring.split(community.event_times, validation.HELD_OUT)
    assert cutoff is not None
    return cutoff


def rank_scores(simulated: Simulated) -> tuple[float, float]:
    """The scores of pull and of recent_responses at next_period_rank."""
    community = simulated.community()
    cutoff = _cutoff(community)
    fit = TargetModel(community, Threads(1)).fit(before=cutoff)
    pull = expected_shares(fit, np.array([cutoff])).total[0]
    recent = community.received(Period(cutoff - HALF_YEAR, cutoff))
    later = community.received(Period(cutoff, np.inf))
    return scoring.rank_correlation(pull, later).value, scoring.rank_correlation(
        recent, later
    ).value


def coverage(simulated: Simulated) -> list[float]:
    """The share of intervals that hold the truth: for a week, for eight, for the whole study."""
    community = simulated.community()
    weekly = WeeklyShares.expected_by(TargetModel(community, Threads(1)).fit())
    starts = community.period.weeks()
    responses = np.array([community.received(Period(s, s + WEEK)).sum() for s in starts])

    def covered(first: int, weeks: int) -> np.ndarray:
        span = slice(first, first + weeks)
        truth = np.average(simulated.shares[span], axis=0, weights=responses[span])
        _, low, high, _ = weekly.over(Period(starts[first], starts[first] + weeks * WEEK))
        return (low <= truth) & (truth <= high)

    def share_covered(weeks: int) -> float:
        firsts = [k for k in range(0, len(starts), weeks) if responses[k : k + weeks].any()]
        return float(np.mean([covered(first, weeks) for first in firsts]))

    return [share_covered(weeks) for weeks in (1, 8, len(starts))]


def main() -> None:
    print("| Community | `recent_responses` | `pull` | Gain | A week | 8 weeks | Whole study |")
    print("|---" * 7 + "|")
    for name, kind in KINDS.items():
        draws = (simulate(kind, seed) for seed in SEEDS)
        pull, recent, *covered = np.array([[*rank_scores(s), *coverage(s)] for s in draws]).T
        error = (pull - recent).std(ddof=1) / np.sqrt(len(SEEDS))
        gain = f"{(pull - recent).mean():+.3f} ± {error:.3f}"
        cells = [name, f"{recent.mean():.2f}", f"{pull.mean():.2f}", gain]
        print("|", " | ".join(cells + [f"{shares.mean():.0%}" for shares in covered]), "|")


if __name__ == "__main__":
    main()
