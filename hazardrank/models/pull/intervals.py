"""95% intervals for the share and the rank by pull, from a bootstrap over responders and steps.

Responses depend on each other in two ways: those of one responder, and those of one busy moment.
So each draw gives a random weight to every responder and to every step (Owen and Eckles,
arXiv 1106.2125). The weights are exponential with mean 1, and those of the steps act inside the
logarithm. There they lower the mean weight of a single response by 14%, and that of many responses
hardly at all. So each pair's draws are rescaled to have the pair's own weight as their mean.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hazardrank.models.pull.tally import Tally, damped
from hazardrank.numerics.compiling import compiled
from hazardrank.numerics.ranking import ranks

_DRAWS = 400
# This many draws, 2.5% of them, lie beyond each end of an interval.
_TAIL = 10
# A bootstrap never changes a count of zero. By the rule of three, the expected number of responders
# of an account that nobody answered could be as high as three.
_UNSEEN_WEIGHT = 3.0
# Draws are made in blocks of about this many pairs × draws, which bounds the memory.
_BLOCK, _FEWEST_IN_BLOCK = 4_000_000, 8
# At most this many random weights are kept for several windows.
_MOST_KEPT = 2**24
# A share to ten decimal places and its account's number fit into one integer, which sorts quickly.
_PLACES, _ACCOUNT_BITS = 1e10, 29


class Intervals(NamedTuple):
    """By account. Each interval contains the account's value. NaN if there is no response."""

    share_low: np.ndarray
    share_high: np.ndarray
    rank_low: np.ndarray
    rank_high: np.ndarray


class Weights:
    """The responders' random weights. Every window reads them from the start of one sequence.

    With `most_responders`, that start is drawn once, for all windows that have no more responders.
    """

    def __init__(self, seed: int = 0, most_responders: int = 0) -> None:
        self.seed = seed
        self._drawn = self._start().standard_exponential(min(_DRAWS * most_responders, _MOST_KEPT))

    def blocks(self, responders: int, size: int) -> Iterator[np.ndarray]:
        """Draws × responders, `size` draws at a time."""
        random = self._start()
        for first in range(0, _DRAWS, size):
            count = min(size, _DRAWS - first)
            if _DRAWS * responders <= len(self._drawn):
                yield self._drawn[first * responders :][: count * responders].reshape(count, -1)
            else:
                yield random.standard_exponential((count, responders))

    def _start(self) -> np.random.Generator:
        return np.random.default_rng(self.seed).spawn(1)[0]


def intervals(tally: Tally, random: Weights | None = None, of_ranks: bool = True) -> Intervals:
    """Without `of_ranks`, which take most of the time, their ends are NaN."""
    weights, answered = tally.weights, np.flatnonzero(tally.weights)
    if not len(answered):
        return Intervals(*np.full((4, tally.accounts), np.nan))
    unseen_share = _UNSEEN_WEIGHT / (weights.sum() + _UNSEEN_WEIGHT)
    unseen_rank = 1 + np.sum(weights > _UNSEEN_WEIGHT)
    ends = np.tile([[0], [unseen_share], [unseen_rank], [tally.accounts]], tally.accounts)
    shares, places = _Tails(len(answered)), _Tails(len(answered) * of_ranks)
    for drawn in _drawn_shares(tally, answered, random or Weights()):
        shares.add(drawn)
        if of_ranks:
            places.add(_drawn_ranks(drawn))
    ends[:2, answered] = shares.ends
    share = tally.shares
    low, high = np.minimum(ends[0], share), np.maximum(ends[1], share)
    if not of_ranks:
        return Intervals(low, high, *np.full((2, tally.accounts), np.nan))
    ends[2:, answered], rank = places.ends, ranks(weights)
    # By the same rule, an unanswered account could really be ahead of a rarely answered one.
    ends[3, (weights > 0) & (weights <= _UNSEEN_WEIGHT)] += tally.accounts - len(answered)
    return Intervals(low, high, np.minimum(ends[2], rank), np.maximum(ends[3], rank))


def _drawn_shares(tally: Tally, answered: np.ndarray, weights: Weights) -> Iterator[np.ndarray]:
    """Blocks of answered accounts × draws. Accounts absent from the window do not affect them."""
    # In order of responder, the only scattered reads are of accounts, and a few get most of them.
    pairs = np.arange(len(tally.counts))
    of_responder = sparse.csr_array((tally.counts, (tally.responder, pairs)))
    first_pair, order = pd.unique(of_responder.indptr), of_responder.indices
    account = np.repeat(np.arange(len(answered)), tally.responders[answered])[order]
    # Most pairs of a large study have one response. Those of one step share a row of counts.
    steps, is_repeated = len(tally.starts), of_responder.data > 1
    counts = sparse.vstack([sparse.eye_array(steps), tally.by_step[order[is_repeated]]], "csr")
    own_step = tally.by_step.indices[tally.by_step.indptr[:-1]][order]
    row = np.where(is_repeated, steps + np.cumsum(is_repeated) - 1, own_step)
    layout = first_pair.astype(np.int64), account.astype(np.uint32), row.astype(np.uint32)
    centring = (damped(counts.sum(axis=1)) / mean_drawn_weights(counts))[:, None]

    for_steps = np.random.default_rng(weights.seed).spawn(2)[1]
    block = max(_BLOCK // max(len(pairs), steps), _FEWEST_IN_BLOCK)
    for by_responder in weights.blocks(len(first_pair) - 1, block):
        count = len(by_responder)
        by_row = damped(counts @ for_steps.standard_exponential((count, steps)).T)
        by_row *= centring
        sums = np.zeros((len(answered), count))
        _add_pairs(*layout, by_row, by_responder, sums)
        sums /= np.einsum("ad->d", sums)
        yield sums


def mean_drawn_weights(counts: sparse.csr_array) -> np.ndarray:
    """By row: the mean of log2(1 + X), where X sums its counts times exponential weights.

    E ln(1 + X) is the integral of exp(−t) (1 − E exp(−tX)) over ln t, and E exp(−tX) is the product
    of 1 / (1 + tn) over the counts n. Whole steps of ln t give four digits.
    """
    total = np.zeros(counts.shape[0])
    for t in np.exp(np.arange(2, -10 - np.log(counts.sum(axis=1).max()), -1)):
        logarithms = np.add.reduceat(np.log1p(t * counts.data), counts.indptr[:-1])
        total -= np.exp(-t) * np.expm1(-logarithms)
    return total / np.log(2)


@compiled
def _add_pairs(
    first_pair: np.ndarray,
    account: np.ndarray,
    row: np.ndarray,
    by_row: np.ndarray,
    by_responder: np.ndarray,
    sums: np.ndarray,
) -> None:
    """For each pair and draw, add its row's weight times its responder's to its account."""
    draws = sums.shape[1]
    weights = np.empty(draws)
    for responder in range(len(first_pair) - 1):
        for draw in range(draws):
            weights[draw] = by_responder[draw, responder]
        for pair in range(first_pair[responder], first_pair[responder + 1]):
            i, r = account[pair], row[pair]
            for draw in range(draws):
                sums[i, draw] += by_row[r, draw] * weights[draw]


def _drawn_ranks(shares: np.ndarray) -> np.ndarray:
    """What `ranks` gives for each column, several times as fast."""
    keys = _sort_keys(shares)
    keys.sort(axis=1)
    return _places(keys).T


@compiled
def _sort_keys(shares: np.ndarray) -> np.ndarray:
    keys = np.empty(shares.shape[::-1], np.int64)
    for account in range(len(shares)):
        for draw in range(len(keys)):
            falling = np.int64(_PLACES - np.rint(shares[account, draw] * _PLACES))
            keys[draw, account] = falling << _ACCOUNT_BITS | account
    return keys


@compiled
def _places(keys: np.ndarray) -> np.ndarray:
    places = np.empty(keys.shape, np.int32)
    for draw in range(len(keys)):
        place, before = 0, -1
        for k, key in enumerate(keys[draw]):
            if key >> _ACCOUNT_BITS != before:
                place, before = k + 1, key >> _ACCOUNT_BITS
            places[draw, key & (2**_ACCOUNT_BITS - 1)] = place
    return places


class _Tails:
    """The lowest and the highest draws of each account so far. The others need not be kept."""

    def __init__(self, accounts: int) -> None:
        # The highest are kept with their sign changed.
        self._kept = np.full((accounts, 2, _TAIL), np.inf)

    def add(self, drawn: np.ndarray) -> None:
        _keep_extremes(self._kept, drawn)

    @property
    def ends(self) -> np.ndarray:
        return self._kept[:, :, -1].T * [[1], [-1]]


@compiled
def _keep_extremes(kept: np.ndarray, drawn: np.ndarray) -> None:
    for account in range(len(drawn)):
        low, high = kept[account, 0, _TAIL - 1], -kept[account, 1, _TAIL - 1]
        for draw in range(drawn.shape[1]):
            value = np.float64(drawn[account, draw])
            if value < low:
                low = _insert(kept, account, 0, value)
            if value > high:
                high = -_insert(kept, account, 1, -value)


@compiled
def _insert(kept: np.ndarray, account: int, side: int, value: float) -> float:
    """Put a value among the lowest, and return the highest of those. No branch depends on it."""
    for place in range(_TAIL):
        there = kept[account, side, place]
        kept[account, side, place], value = min(there, value), max(there, value)
    return kept[account, side, _TAIL - 1]
