"""Split weeks into earlier and later, and score predictions with their standard errors."""

from math import ceil
from typing import NamedTuple

import numpy as np

from hazardrank.compute.compiling import compiled
from hazardrank.model.influence import ranks
from hazardrank.prediction.community import DAY, WEEK
from hazardrank.targets import sampling

# With less than this, a score would say more about chance than about a model.
FEWEST_WEEKS_FITTED = 3
FEWEST_FITTED = 30
FEWEST_SCORED = 10
FEWEST_RANKED = 4
NEEDED = (
    f"{FEWEST_FITTED} events over {FEWEST_WEEKS_FITTED} weeks to fit, and {FEWEST_SCORED} in "
    "later weeks to score"
)

# Fewer weeks than this give a poor variance, and days serve as the clusters.
_WEEKS_TO_CLUSTER = 10


class Score(NamedTuple):
    """A score, and how it changes as each cluster of the data in turn is left out.

    Scores on the same data subtract, which gives the paired error of their difference.
    """

    value: float
    left_out: np.ndarray

    @property
    def std_error(self) -> float:
        """The jackknife's."""
        clusters = len(self.left_out)
        return float(np.sqrt((clusters - 1) * self.left_out.var())) if clusters > 1 else np.nan

    def less(self, other: "Score") -> "Score":
        return Score(self.value - other.value, self.left_out - other.left_out)


UNSCORED = Score(np.nan, np.full(1, np.nan))


def split(times: np.ndarray, later: float) -> float | None:
    """The start of a week from which the share of `times` is nearest to `later`.

    None if no week leaves enough on both sides.
    """
    starts, counts = np.unique(times // WEEK * WEEK, return_counts=True)
    earlier = np.cumsum(counts) - counts
    enough = (earlier >= FEWEST_FITTED) & (len(times) - earlier >= FEWEST_SCORED)
    enough[:FEWEST_WEEKS_FITTED] = False
    if not enough.any():
        return None
    return float(starts[enough][np.abs(earlier[enough] / len(times) + later - 1).argmin()])


def mean_score(values: np.ndarray, times: np.ndarray) -> Score:
    """The mean of `values`, which may depend on each other within a week."""
    unit = WEEK if len(np.unique(times // WEEK)) >= _WEEKS_TO_CLUSTER else DAY
    _, cluster, sizes = np.unique(times // unit, return_inverse=True, return_counts=True)
    left_out = (values.sum() - np.bincount(cluster, values)) / np.maximum(len(values) - sizes, 1)
    return Score(float(values.mean()), left_out)


def rank_correlation(measure: np.ndarray, outcome: np.ndarray) -> Score:
    """Spearman's, over accounts. Where the measure is NaN the account ties for last place."""
    x, y = _Ranks(measure), _Ranks(outcome)
    spread = np.sqrt(_products(x, x) * _products(y, y))
    correlations = _products(x, y) / np.where(spread > 0, spread, np.nan)
    return Score(float(correlations[0]), correlations[1:])


def affordable(rows: np.ndarray, accounts: int) -> np.ndarray:
    """The choices to score against all accounts: every one, or if too many, evenly spaced ones.

    A sample of the candidates would flatter the model, and a sample of the choices does not.
    """
    if sampling.controls_for(len(rows), accounts):
        return rows[:: ceil(len(rows) * accounts / sampling.EXACT_CELLS)]
    return rows


class _Ranks:
    def __init__(self, values: np.ndarray) -> None:
        place = np.nan_to_num(ranks(values), nan=len(values) + 1)
        self.level = np.unique(place, return_inverse=True)[1]
        # Twice the mid-ranks less their mean.
        self.centred = self.below_less_above(np.ones(len(values)))

    def below_less_above(self, weights: np.ndarray) -> np.ndarray:
        """For each account k: Σ sign(level of k − level of i) × weight of i."""
        at_level = np.bincount(self.level, weights)
        return (2 * np.cumsum(at_level) - at_level - at_level.sum())[self.level]


def _products(x: _Ranks, y: _Ranks) -> np.ndarray:
    """Σ x·y of the centred ranks: over all accounts, and then with each in turn left out.

    Leaving out k adds sign(level of k − level of i) to the centred rank of every other account i.
    """
    whole = x.centred @ y.centred
    moved = x.below_less_above(y.centred) + y.below_less_above(x.centred)
    both_moved = _concordance_from_below(x.level, y.level, np.argsort(x.level))
    both_moved += _concordance_from_below(-x.level, y.level.max() - y.level, np.argsort(-x.level))
    return np.append(whole, whole - x.centred * y.centred + moved + both_moved)


@compiled
def _concordance_from_below(x: np.ndarray, y: np.ndarray, by_x: np.ndarray) -> np.ndarray:
    """For each k: Σ sign(y[k] − y[i]) over the i with x[i] < x[k], counted in a Fenwick tree."""
    tree, sums, counted = np.zeros(len(y) + 1), np.zeros(len(y)), 0
    for k in by_x:
        while x[by_x[counted]] < x[k]:
            node = y[by_x[counted]] + 1
            while node < len(tree):
                tree[node] += 1
                node += node & -node
            counted += 1
        # Those below, plus those below or level, less all: that is those below less those above.
        sums[k] = -counted
        for node in (y[k], y[k] + 1):
            while node:
                sums[k] += tree[node]
                node -= node & -node
    return sums
