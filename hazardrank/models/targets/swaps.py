"""Estimate terms of a pair of accounts by swapping the receivers of neighbouring responses.

Take two responses close in time, j → i and k → l, among four different accounts. Given that these
senders named these receivers, the chance of the observed pairing rather than the swapped one is

    logistic(β · [x(j, i) + x(k, l) − x(j, l) − x(k, i)])

with every term read before the earlier response. All that belongs to one account at that time
cancels: its appeal, its activity and whether it is present. This is the tetrad logit (Graham 2017;
Jochmans 2018), applied to neighbours in time.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from hazardrank.base.times import Step
from hazardrank.models.targets.data import Choices, Observed, Term, TermError
from hazardrank.models.targets.design import Design
from hazardrank.models.targets.estimator import Estimate, estimate
from hazardrank.models.targets.history import Cells
from hazardrank.numerics.parallel import Workers
from hazardrank.numerics.sandwich import sum_by_cluster
from hazardrank.numerics.sorting import in_order

# Each response is compared with this many of the next ones. In a large community it is compared
# with fewer, down to the second number, so that there are about `_COMPARISONS` in all.
_NEIGHBOURS, _FEWEST_NEIGHBOURS, _COMPARISONS = 30, 3, 2_000_000
# Terms are read before the earlier response, so a term that forgets must not change much before
# the later one. Neighbours lie at most this share of its window or half-life apart.
_SHARE_OF_MEMORY = 0.1
# One pair of accounts takes part only until it has made this share of all responses, so that an
# admirer cannot decide an effect. It may always make this many times the responses of a mean pair.
_SHARE_OF_ONE_PAIR, _TIMES_A_MEAN_PAIR = 0.01, 10


def estimate_by_swaps(
    terms: Sequence[Term], observed: Observed, step: Step, workers: Workers, ridge: float = 0.0
) -> Estimate:
    """`std_error` is clustered by pair of accounts, and `std_error_clustered` by step.

    Raises:
        TermError: for a term of one account alone, or one that no swap changes.
    """
    for term in terms:
        if not term.is_of_pair:
            problem = "belongs to one account alone, so it cancels when receivers are swapped"
            raise TermError(term.name, problem, 'Drop it, or use method="choice".')
    choices = _with_ties_shuffled(observed.choices_at_risk)
    earlier, later = _neighbours(choices, observed, min(term.memory for term in terms))
    differences = np.array([_difference(term, choices, earlier, later) for term in terms])
    for term, values in zip(terms, differences, strict=True):
        if not values.any():
            problem = "is the same for the observed and the swapped receivers of all neighbours"
            raise TermError(term.name, problem, "Drop it, or add events.")
    telling = np.flatnonzero(differences.any(axis=0))
    ends = np.array([earlier[telling], later[telling]])
    fitted = estimate(_design(terms, differences[:, telling], workers), ridge=ridge)

    # A comparison involves four pairs of accounts: two observed, and two swapped.
    sender, receiver = choices.sender[ends][:, None].astype(np.int64), choices.receiver[ends]
    pairs = np.minimum(sender, receiver) * observed.size + np.maximum(sender, receiver)
    by_pair, _ = _covariance(fitted.moves, pairs.reshape(4, -1))
    by_step, steps = _covariance(fitted.moves, step.number(choices.time)[ends])
    infinite = fitted.coefficients["estimate"].isna().to_numpy()
    errors = {
        name: np.where(infinite, np.nan, np.sqrt(covariance.diagonal()))
        for name, covariance in (("std_error", by_pair), ("std_error_clustered", by_step))
    }
    covariance = pd.DataFrame(by_pair, fitted.covariance.index, fitted.covariance.columns)
    return replace(
        fitted,
        coefficients=fitted.coefficients.assign(**errors),
        covariance=covariance.where(fitted.covariance.notna()),
        clusters=steps,
    )


def _with_ties_shuffled(choices: Choices) -> Choices:
    """Neither the order of the rows nor the accounts' names may decide who is a neighbour."""
    order = in_order(*choices)
    order = order[in_order(choices.time[order], np.random.default_rng(0).random(len(order)))]
    return Choices(*(column[order] for column in choices))


def _neighbours(
    choices: Choices, observed: Observed, memory: float
) -> tuple[np.ndarray, np.ndarray]:
    """The places of the earlier and of the later response in each comparison."""
    time, sender, receiver = choices
    reach = int(np.clip(_COMPARISONS // max(len(time), 1), _FEWEST_NEIGHBOURS, _NEIGHBOURS))
    earlier = np.repeat(np.arange(len(time)), reach)
    later = earlier + np.tile(np.arange(1, reach + 1), len(time))
    earlier, later = earlier[later < len(time)], later[later < len(time)]
    j, i, k, last = sender[earlier], receiver[earlier], sender[later], receiver[later]
    kept = (j != k) & (j != last) & (i != k) & (i != last)
    if memory < inf:
        kept &= time[later] - time[earlier] <= _SHARE_OF_MEMORY * memory
    earlier, later = earlier[kept], later[kept]

    # Both conditions treat the observed and the swapped pairing alike, so they bring no bias.
    both = np.column_stack([receiver[earlier], receiver[later]])
    pairs = len(pd.unique(sender.astype(np.int64) * observed.size + receiver))
    most = len(time) * max(_SHARE_OF_ONE_PAIR, _TIMES_A_MEAN_PAIR / max(pairs, 1))
    has_admirer = observed.named.highest >= most
    kept, so_far = np.ones(len(earlier), bool), np.empty(both.shape)
    for own in (earlier, later):
        if has_admirer:
            observed.named.read(Cells(time[earlier], sender[own], both), so_far)
            kept &= (so_far < most).all(axis=1)
        if observed.presence is not None:
            kept &= ~observed.is_absent(Cells(time[own], sender[own], both)).any(axis=1)
    return earlier[kept], later[kept]


def _difference(term: Term, choices: Choices, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
    """By comparison: the term's sum over the observed pairs, minus that over the swapped ones."""
    both = np.column_stack([choices.receiver[earlier], choices.receiver[later]])
    first, second = np.empty((2, *both.shape))
    term.read(Cells(choices.time[earlier], choices.sender[earlier], both), first)
    term.read(Cells(choices.time[earlier], choices.sender[later], both), second)
    difference = (first[:, 0] - first[:, 1]) - (second[:, 0] - second[:, 1])
    # What cancels must come out as zero, not as a rounding error.
    size = np.abs(first).sum(axis=1) + np.abs(second).sum(axis=1)
    return np.where(np.abs(difference) > 1e-12 * size, difference, 0)


def _design(terms: Sequence[Term], differences: np.ndarray, workers: Workers) -> Design:
    """A comparison is a choice between two candidates, of which the first is always chosen."""

    def read(values: np.ndarray, cells: Cells, out: np.ndarray) -> None:
        out[:, 0], out[:, 1] = values[cells.row], 0

    compared = [
        term._replace(read=partial(read, values))
        for term, values in zip(terms, differences, strict=True)
    ]
    number = np.arange(differences.shape[1])
    choices = Choices(number.astype(float), number, np.zeros_like(number))
    return Design(
        compared, choices, 2, workers, ruled_out=lambda cells: np.zeros(cells.shape, bool)
    )


def _covariance(moves: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, int]:
    """The sandwich for comparisons that depend on each other if they share a cluster.

    `labels` has a column for each comparison, with the clusters that it belongs to. The result is
    widened so that a normal interval from it equals Student's. The number of clusters comes too.
    """
    codes, names = pd.factorize(labels.ravel(), sort=True)
    codes, clusters = np.sort(codes.reshape(labels.shape), axis=0), len(names)
    if clusters < 2:
        return np.full((moves.shape[1],) * 2, np.nan), clusters
    is_new = np.diff(codes, axis=0, prepend=-1) != 0
    sums = np.sum(
        [
            sum_by_cluster(moves[new], row[new], clusters)
            for row, new in zip(codes, is_new, strict=True)
        ],
        axis=0,
    )
    # Comparisons that share all their clusters have now been counted once under each of them.
    group, groups = pd.factorize(pd.util.hash_pandas_object(pd.DataFrame(codes.T), index=False))
    surplus = sum_by_cluster(moves * np.sqrt(is_new.sum(axis=0) - 1)[:, None], group, len(groups))
    covariance = sums.T @ sums - surplus.T @ surplus
    if (covariance.diagonal() <= 0).any():
        covariance = sums.T @ sums
    widening = (stdtrit(clusters - 1, 0.975) / ndtri(0.975)) ** 2 * clusters / (clusters - 1)
    return widening * covariance, clusters
