"""How well pull predicts, and how often its interval holds the truth, in made-up communities.

`python -m benchmarks.pull` prints the table in docs/validation.md.
"""

import numpy as np

from benchmarks.communities import KINDS, Simulated, simulate
from hazardrank.parallel import Threads
from hazardrank.prediction import scoring
from hazardrank.prediction.community import HALF_YEAR, WEEK, Period
from hazardrank.prediction.pull import WeeklyShares
from hazardrank.prediction.shares import expected_shares
from hazardrank.prediction.target import Covariates, fit_targets
from hazardrank.prediction.validation import HELD_OUT

# None of these was seen when pull was designed.
SEEDS = range(100, 120)


def rank_scores(simulated: Simulated) -> tuple[float, float]:
    """The scores of pull and of recent_responses at next_period_rank."""
    community = simulated.community()
    cutoff = scoring.split(community.event_times, HELD_OUT)
    assert cutoff is not None
    fit = fit_targets(Covariates(community.before(cutoff)), Threads(1))
    pull = expected_shares(fit, np.array([cutoff]))[0]
    recent = community.received(Period(cutoff - HALF_YEAR, cutoff))
    later = community.received(Period(cutoff, np.inf))
    return scoring.rank_correlation(pull, later).value, scoring.rank_correlation(
        recent, later
    ).value


def coverage(simulated: Simulated) -> list[float]:
    """The share of intervals that hold the truth: for a week, for eight, for the whole study."""
    community = simulated.community()
    weekly = WeeklyShares(fit_targets(Covariates(community), Threads(1)))
    starts = community.period.weeks()
    responses = np.array([community.received(Period(s, s + WEEK)).sum() for s in starts])

    def covered(first: int, weeks: int) -> np.ndarray:
        span = slice(first, first + weeks)
        truth = np.average(simulated.shares[span], axis=0, weights=responses[span])
        _, low, high = weekly.over(Period(starts[first], starts[first] + weeks * WEEK))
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
