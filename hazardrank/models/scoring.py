"""Split time into earlier and later, and score predictions with their standard errors."""

from collections.abc import Iterable
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.times import WEEKLY, Period, Step
from hazardrank.models.community import Community
from hazardrank.models.targets import sampling
from hazardrank.numerics.compiling import compiled
from hazardrank.numerics.ranking import ranks
from hazardrank.numerics.sorting import by_number

# With fewer steps, events or accounts, a score would mostly reflect chance.
FEWEST_STEPS_FITTED = 3
FEWEST_FITTED = 30
FEWEST_SCORED = 10
FEWEST_RANKED = 4

# With fewer clusters (weeks or other steps) than this, a clustered variance is unreliable.
FEWEST_CLUSTERS = 10

_FEWEST_PERIODS, _MOST_PERIODS = 2, 6
# A period's length in steps is the first of these that fits four times into half of the study.
_LENGTHS, _FITS = (12, 8, 4, 2, 1), 4


class Score(NamedTuple):
    """A score, and how it changes as each cluster of the data in turn is left out.

    Subtracting two scores on the same data gives the paired error of their difference.
    """

    value: float
    left_out: np.ndarray
    # If the score is a mean over periods, the score of each period.
    by_period: np.ndarray = np.full(1, np.nan)

    @property
    def std_error(self) -> float:
        """The jackknife error, or the error from the spread between periods if that is larger."""
        clusters, periods = len(self.left_out), len(self.by_period)
        jackknife = (clusters - 1) * self.left_out.var() if clusters > 1 else np.nan
        between = self.by_period.var(ddof=1) / periods if periods > 1 else 0
        return float(np.sqrt(np.maximum(jackknife, between)))

    def minus(self, other: "Score") -> "Score":
        return Score(
            self.value - other.value,
            self.left_out - other.left_out,
            self.by_period - other.by_period,
        )


UNSCORED = Score(np.nan, np.full(1, np.nan))


class Scored(NamedTuple):
    """A model's score at a task, and what it was scored on."""

    score: Score = UNSCORED
    n: int = 0  # events, targets or accounts
    step: Step | None = None  # the step by which time was divided, if any
    since: float = np.nan  # the start of the held-out time, if the data were cut in time
    periods: int | None = None
    period_steps: int | None = None


# By task and then by model. A score is left out if there were too few data for it.
Scores = dict[str, dict[str, Scored]]


def needed(step: Step = WEEKLY) -> str:
    """What `split` needs, in words."""
    return (
        f"{FEWEST_FITTED} events over {FEWEST_STEPS_FITTED} {step.name}s to fit, and "
        f"{FEWEST_SCORED} in later {step.name}s to score"
    )


def split(times: np.ndarray, later: float, step: Step = WEEKLY) -> float | None:
    """The start of the step at which to cut, so that about the share `later` of `times` follows.

    None if no step leaves enough on both sides.
    """
    starts, counts = np.unique(step.floor(times), return_counts=True)
    earlier = np.cumsum(counts) - counts
    enough = (earlier >= FEWEST_FITTED) & (len(times) - earlier >= FEWEST_SCORED)
    enough[:FEWEST_STEPS_FITTED] = False
    if not enough.any():
        return None
    return float(starts[enough][np.abs(earlier[enough] / len(times) + later - 1).argmin()])


def later_periods(community: Community, step: Step) -> list[Period]:
    """Two to six periods from the later half of the steps that have responses, or else none.

    They lie on a fixed grid of the calendar, so most stay the same when a study grows by a step.
    A period is skipped if less than half of it has passed, or if it has too few responses.
    """
    time = community.targets.time
    numbers = pd.unique(step.number(time)).astype(int)
    later = numbers[max(len(numbers) // 2, FEWEST_STEPS_FITTED) :]
    if not len(later) or community.size < FEWEST_RANKED:
        return []
    length = next((length for length in _LENGTHS if length * _FITS <= len(later)), 1)
    found = []
    for first in range(ceil(later[0] / length) * length, later[-1] - ceil(length / 2) + 2, length):
        period = Period(step.start(first), step.start(first + length))
        before, through = np.searchsorted(time, period)
        enough = before >= FEWEST_FITTED and through - before >= FEWEST_SCORED
        if enough and np.ptp(community.received(period)):
            found.append(period)
    return found[-_MOST_PERIODS:] if len(found) >= _FEWEST_PERIODS else []


def mean_score(values: np.ndarray, times: np.ndarray, step: Step = WEEKLY) -> Score:
    """The mean of `values`, clustered by step, or by a shorter step if there are few steps."""
    unit = step if step.count(times) >= FEWEST_CLUSTERS else step.finer
    _, cluster, sizes = np.unique(unit.number(times), return_inverse=True, return_counts=True)
    left_out = (values.sum() - np.bincount(cluster, values)) / np.maximum(len(values) - sizes, 1)
    return Score(float(values.mean()), left_out)


def means(
    log_probabilities: dict[str, np.ndarray],
    times: np.ndarray,
    since: float = np.nan,
    step: Step = WEEKLY,
) -> dict[str, Scored]:
    """By model: its mean log-probability. All models are scored on the same events."""
    return {
        model: Scored(mean_score(log_p, times, step), len(times), step, since)
        for model, log_p in log_probabilities.items()
    }


def rankings(
    measures: dict[str, np.ndarray], later: np.ndarray, step: Step, since: float
) -> dict[str, Scored]:
    """By measure: its rank correlation with the responses that were received from `since` on."""
    if len(later) < FEWEST_RANKED or later.sum() < FEWEST_SCORED:
        return {}
    return {
        name: Scored(rank_correlation(values, later), len(later), step, since)
        for name, values in measures.items()
    }


def over_periods(scores: list[Score]) -> Score:
    """The mean of scores on the same accounts. An account is left out of all periods at once."""
    values = np.array([score.value for score in scores])
    left_out = np.mean([score.left_out for score in scores], axis=0)
    return Score(float(values.mean()), left_out, values)


def rank_correlation(measure: np.ndarray, outcome: np.ndarray) -> Score:
    """Spearman's correlation over accounts. Accounts whose measure is NaN tie for last place."""
    # Accounts that tie in both are one kind, and a large study has far fewer kinds than accounts.
    kind, keys = pd.factorize(_levels(measure) * len(outcome) + _levels(outcome))
    x, y = (_Ranks(level, np.bincount(kind)) for level in np.divmod(keys, len(outcome)))
    spread = np.sqrt(_squares(x) * _squares(y))
    correlations = _products(x, y) / np.where(spread > 0, spread, np.nan)
    return Score(float(correlations[0]), correlations[1:][kind])


def rank_correlations(measures: Iterable[np.ndarray], outcome: np.ndarray) -> np.ndarray:
    """The values of `rank_correlation` for several measures, without the cost of their errors."""
    y, *xs = (_Ranks(_levels(each), np.ones(len(each))).centred for each in (outcome, *measures))
    products = [(x @ y, (x @ x) * (y @ y)) for x in xs]
    return np.array([both / np.sqrt(spread) if spread else np.nan for both, spread in products])


def affordable(rows: np.ndarray, accounts: int) -> np.ndarray:
    """The choices to score against all accounts: all, or an even sample if there are too many.

    Sampling the candidate accounts would make the score too high. Sampling the choices does not.
    """
    if sampling.controls_for(len(rows), accounts):
        return rows[:: ceil(len(rows) * accounts / sampling.EXACT_CELLS)]
    return rows


def _levels(values: np.ndarray) -> np.ndarray:
    """By account: how many different values are higher than its own."""
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    place = np.nan_to_num(ranks(distinct), nan=len(distinct) + 1).astype(np.int64)
    return (np.cumsum(np.bincount(place) > 0) - 1)[place][codes]


class _Ranks:
    """By kind of account. `sizes` are the numbers of accounts of each kind."""

    def __init__(self, level: np.ndarray, sizes: np.ndarray) -> None:
        self.level, self.sizes = level, sizes
        # Twice the mid-ranks, after subtracting their mean.
        self.centred = self.below_minus_above(1.0)

    def below_minus_above(self, weights: np.ndarray | float) -> np.ndarray:
        """For an account k of each kind: Σ sign(level of k − level of i) × weight of i."""
        at_level = np.bincount(self.level, self.sizes * weights)
        return (2 * np.cumsum(at_level) - at_level - at_level.sum())[self.level]


def _products(x: _Ranks, y: _Ranks) -> np.ndarray:
    """Σ x·y of the centred ranks: over all accounts, and then with one of each kind left out.

    Leaving out k adds sign(level of k − level of i) to the centred rank of every other account i.
    """
    whole = (x.sizes * x.centred) @ y.centred
    moved = x.below_minus_above(y.centred) + y.below_minus_above(x.centred)
    by_x, turned = by_number(x.level, x.level.max() + 1), y.level.max() - y.level
    both_moved = _concordance_from_below(x.level, y.level, x.sizes, by_x)
    both_moved += _concordance_from_below(-x.level, turned, x.sizes, by_x[::-1].copy())
    return np.append(whole, whole - x.centred * y.centred + moved + both_moved)


def _squares(x: _Ranks) -> np.ndarray:
    """`_products(x, x)`. Here every account that is not tied with k is concordant with it."""
    whole, untied = x.sizes @ x.centred**2, x.sizes.sum() - np.bincount(x.level, x.sizes)[x.level]
    return np.append(whole, whole - x.centred**2 + 2 * x.below_minus_above(x.centred) + untied)


@compiled
def _concordance_from_below(
    x: np.ndarray, y: np.ndarray, sizes: np.ndarray, by_x: np.ndarray
) -> np.ndarray:
    """For each k: Σ sign(y[k] − y[i]) × sizes[i] over the i with x[i] < x[k], by a Fenwick tree."""
    tree, sums, counted, total = np.zeros(y.max() + 2), np.zeros(len(y)), 0, 0
    for k in by_x:
        while x[by_x[counted]] < x[k]:
            node, size = y[by_x[counted]] + 1, sizes[by_x[counted]]
            while node < len(tree):
                tree[node] += size
                node += node & -node
            counted, total = counted + 1, total + size
        # (number below) + (number below or equal) − (all) = (number below) − (number above).
        sums[k] = -total
        for node in (y[k], y[k] + 1):
            while node:
                sums[k] += tree[node]
                node -= node & -node
    return sums
