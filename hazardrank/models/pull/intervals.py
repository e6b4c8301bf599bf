"""95% intervals for the share and the rank by pull, from a bootstrap over responders and steps.

Responses depend on each other in two ways: those of one responder, and those of one busy moment.
So each draw gives a random weight to every responder and to every step (Owen and Eckles,
arXiv 1106.2125). The weights are exponential with mean 1, and those of the steps act inside the
logarithm.
"""

from typing import NamedTuple

import numpy as np

from hazardrank.models.pull.tally import Tally, damped
from hazardrank.numerics.ranking import ranks

_DRAWS = 400
# This many draws, 2.5% of them, lie beyond each end of an interval.
_TAIL = 10
# A bootstrap never changes a count of zero. By the rule of three, the expected number of responders
# of an account that nobody answered could be as high as three.
_UNSEEN_WEIGHT = 3.0
# Draws are made in blocks of about this many pairs × draws, which bounds the memory.
_BLOCK = 4_000_000


class Intervals(NamedTuple):
    """By account. Each interval contains the account's value. NaN if there is no response."""

    share_low: np.ndarray
    share_high: np.ndarray
    rank_low: np.ndarray
    rank_high: np.ndarray


def intervals(tally: Tally, seed: int = 0) -> Intervals:
    weights, answered = tally.weights, np.flatnonzero(tally.weights)
    if not len(answered):
        return Intervals(*np.full((4, tally.accounts), np.nan))
    unseen_share = _UNSEEN_WEIGHT / (weights.sum() + _UNSEEN_WEIGHT)
    unseen_rank = 1 + np.sum(weights > _UNSEEN_WEIGHT)
    ends = np.tile([[0], [unseen_share], [unseen_rank], [tally.accounts]], tally.accounts)
    drawn = _drawn_shares(tally, answered, seed)
    ends[:2, answered], ends[2:, answered] = _middle(drawn), _middle(ranks(drawn))
    # By the same rule, an unanswered account could really be ahead of a rarely answered one.
    ends[3, (weights > 0) & (weights <= _UNSEEN_WEIGHT)] += tally.accounts - len(answered)
    share, rank = tally.shares, ranks(weights)
    return Intervals(
        np.minimum(ends[0], share),
        np.maximum(ends[1], share),
        np.minimum(ends[2], rank),
        np.maximum(ends[3], rank),
    )


def _drawn_shares(tally: Tally, answered: np.ndarray, seed: int) -> np.ndarray:
    """Draws × answered accounts. Accounts that are absent from the window do not affect them."""
    responders, responder = np.unique(tally.responder, return_inverse=True)
    for_responders, for_steps = np.random.default_rng(seed).spawn(2)
    of_account, block = tally.of_account[answered], max(_BLOCK // len(responder), 1)
    drawn = np.empty((_DRAWS, len(answered)))
    for first in range(0, _DRAWS, block):
        count = min(block, _DRAWS - first)
        by_responder = for_responders.standard_exponential((count, len(responders))).T
        by_step = for_steps.standard_exponential((count, len(tally.starts))).T
        by_pair = damped(tally.by_step @ by_step) * by_responder[responder]
        drawn[first : first + count] = (of_account @ by_pair).T
    return drawn / drawn.sum(axis=1, keepdims=True)


def _middle(drawn: np.ndarray) -> np.ndarray:
    return np.sort(drawn, axis=0)[[_TAIL - 1, -_TAIL]]
