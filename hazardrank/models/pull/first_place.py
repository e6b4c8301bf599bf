"""Check whether the leader by pull stays first without any one responder and any one step."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hazardrank.models.pull.tally import Tally, damped

# Weights that differ by less than this are tied.
_ROUNDING = 1e-9


class Overturned(NamedTuple):
    """Without this responder and the step from `since`, `rival` equals or passes the leader.

    Either of the two is None if it need not be dropped. Both are None for a tie.
    """

    responder: int | None
    since: float | None
    rival: int


def overturn(tally: Tally) -> Overturned | None:
    """The smallest removal after which the leader is not first alone, or None if there is none."""
    if not len(tally.counts):
        return None
    leader = int(np.argmax(tally.weights))
    for responder, since, weights in _weights_without(tally, leader):
        rival, margin = _nearest_rival(weights, leader)
        if margin <= _ROUNDING:
            return Overturned(responder, since, rival)
    return None


def _weights_without(
    tally: Tally, leader: int
) -> Iterator[tuple[int | None, float | None, np.ndarray]]:
    """Drop nothing, then a responder, then a step, then one of each."""
    to_leader = tally.target == leader
    in_step = tally.by_step[to_leader].sum(axis=0)
    # Only the steps in which the leader was answered are tried.
    steps = np.argsort(-in_step, kind="stable")[: np.count_nonzero(in_step)]
    columns = tally.by_step.tocsc()

    def by_pair_without(step: int) -> np.ndarray:
        return damped(tally.counts - columns[:, [step]].toarray()[:, 0])

    def without_responders(by_pair: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        weights = tally.by_account(by_pair)
        _, margin = _nearest_rival(weights, leader)
        large = np.flatnonzero(to_leader & (by_pair >= margin - _ROUNDING))
        for responder in tally.responder[large[np.argsort(-by_pair[large], kind="stable")]]:
            yield int(responder), tally.by_account(by_pair * (tally.responder != responder))

    yield None, None, tally.weights
    for responder, weights in without_responders(damped(tally.counts)):
        yield responder, None, weights
    # Dropping a step and a responder takes no more from the leader than their weights for it.
    most_lost = in_step[steps] + damped(tally.counts[to_leader]).max()
    steps = steps[most_lost >= _nearest_rival(tally.weights, leader)[1] - 2 * _ROUNDING]
    for step in steps:
        yield None, tally.starts[step], tally.by_account(by_pair_without(step))
    for step in steps:
        for responder, weights in without_responders(by_pair_without(step)):
            yield responder, tally.starts[step], weights


def _nearest_rival(weights: np.ndarray, leader: int) -> tuple[int, float]:
    """The other account with the most weight, and by how much the leader is ahead of it."""
    rival = int(np.argmax(np.where(np.arange(len(weights)) == leader, -1, weights)))
    return rival, weights[leader] - weights[rival]
