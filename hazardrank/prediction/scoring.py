"""Split weeks into earlier and later, and score predictions with their standard errors."""

from typing import NamedTuple

import numpy as np

from hazardrank.model.influence import ranks
from hazardrank.prediction.community import DAY, WEEK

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
    (x, x_left_out), (y, y_left_out) = _centred_ranks(measure), _centred_ranks(outcome)
    return Score(float(_correlation(x, y)), _correlation(x_left_out, y_left_out))


def _centred_ranks(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Twice the mid-ranks less their mean; and the same with each account left out, a row each."""
    place = np.nan_to_num(ranks(values), nan=len(values) + 1)
    ahead = np.sign(place[:, None] - place)
    centred = ahead.sum(axis=0)
    left_out = np.subtract(centred, ahead, out=ahead)
    np.fill_diagonal(left_out, 0)
    return centred, left_out


def _correlation(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Of centred values, along the last axis. NaN where one of them is constant."""
    spread = np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))
    return np.vecdot(x, y) / np.where(spread > 0, spread, np.nan)
