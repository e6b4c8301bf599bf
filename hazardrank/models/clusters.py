"""Clusters of accounts that answer one another, kept only if both halves of the data show them.

The method is Louvain on undirected ties, each weighted by log2(1 + its responses). It finds
clusters in any network, even a random one, so the check on halves decides what is reported.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from sknetwork.clustering import Louvain, get_modularity

from hazardrank.models.community import Targets, select
from hazardrank.models.pull.tally import damped
from hazardrank.numerics.progress import Progress, no_progress, part

NO_CLUSTER = 0
# The least agreement between the halves: for the whole division, and for each cluster.
LEAST_AGREEMENT, LEAST_REPEATABILITY = 0.3, 0.5
_FEWEST_ACCOUNTS = 3
# A cluster must take part in this share of all ties, by weight. Isolated pairs always repeat.
_SMALLEST_SHARE = 0.01
# Louvain's usual resolution, then coarser ones. One of those is used only if it brings this share
# of all responses more into clusters that repeat.
_RESOLUTIONS, _LEAST_GAIN = (1.0, 0.8, 0.6), 0.1
# How often the responses are split, and Louvain is started. A large network needs fewer of both.
_SPLITS, _STARTS, _MANY_RESPONSES = 10, 5, 100_000


class Clusters(NamedTuple):
    # By account: its cluster, from 1 for the largest, or NO_CLUSTER.
    labels: np.ndarray
    # By cluster, from 1: the mean correlation between its membership in two halves.
    repeatability: np.ndarray
    # The mean adjusted Rand index between two halves. NaN if there are too few responses.
    agreement: float


def find_clusters(
    responses: Targets, accounts: int, seed: int = 0, progress: Progress = no_progress
) -> Clusters:
    """`responses` must be in order of time and responder.

    Louvain may cut a real camp into parts that differ from half to half. So if many responses lie
    outside the clusters that repeat, coarser divisions are tried.
    """

    def covered(clusters: Clusters) -> float:
        return float(np.sum(clusters.labels[responses.responder] != NO_CLUSTER)) / total

    total = max(len(responses.time), 1)
    best = _repeating(responses, accounts, _RESOLUTIONS[0], seed, part(progress, 0, 0.8))
    for resolution in _RESOLUTIONS[1:]:
        if covered(best) > 1 - _LEAST_GAIN or not best.agreement > LEAST_AGREEMENT / 2:
            break
        # The share stands still, but each report lets an interrupted run stop here.
        coarser = _repeating(responses, accounts, resolution, seed, part(progress, 0.8, 0.8))
        if len(coarser.repeatability) > 1 and covered(coarser) >= covered(best) + _LEAST_GAIN:
            best = coarser
    return best


def _repeating(
    responses: Targets, accounts: int, resolution: float, seed: int, progress: Progress
) -> Clusters:
    random = np.random.default_rng(seed)
    splits, starts = (2, 1) if len(responses.time) > _MANY_RESPONSES else (_SPLITS, _STARTS)
    ties, whole_seeds = _ties(responses, accounts), random.integers(2**31, size=2 * starts)
    none = np.full(accounts, NO_CLUSTER)
    if not ties.nnz:
        return Clusters(none, np.empty(0), np.nan)

    # The receivers of one message stay together, because they are not separate evidence.
    is_new = np.diff(responses.time, prepend=np.nan) != 0
    message = np.cumsum(is_new | (np.diff(responses.responder, prepend=-1) != 0)) - 1
    compared = []
    for _ in range(splits):
        side = (random.random(len(message)) < 0.5)[message]
        halves = (_ties(select(responses, rows), accounts) for rows in (side, ~side))
        one, other = (_louvain(h, resolution, random.integers(2**31, size=starts)) for h in halves)
        both = (one >= 0) & (other >= 0)
        compared.append((both, one[both], other[both]))
        progress(len(compared), splits)
    agreement = float(np.mean([adjusted_rand_index(one, other) for _, one, other in compared]))
    if agreement < LEAST_AGREEMENT:
        return Clusters(none, np.empty(0), agreement)

    whole = _louvain(ties, resolution, whole_seeds)
    weights = np.bincount(whole[whole >= 0], ties.sum(axis=1)[whole >= 0])
    sizes = np.bincount(whole[whole >= 0])
    large = np.flatnonzero((sizes >= _FEWEST_ACCOUNTS) & (weights >= _SMALLEST_SHARE * ties.sum()))
    repeats = [[_repeatability(whole[b] == k, x, y) for k in large] for b, x, y in compared]
    repeatability = np.mean(repeats, axis=0)
    kept = np.flatnonzero(repeatability >= LEAST_REPEATABILITY)
    kept = kept[np.argsort(-sizes[large[kept]], kind="stable")]
    labels = none.copy()
    for label, cluster in enumerate(large[kept], start=1):
        labels[whole == cluster] = label
    return Clusters(labels, repeatability[kept], agreement)


def adjusted_rand_index(one: np.ndarray, other: np.ndarray) -> float:
    """How well two divisions of the same items agree: 0 is chance and 1 is complete."""

    def pairs(labels: np.ndarray) -> float:
        counts = np.unique(labels, return_counts=True)[1]
        return float(counts @ (counts - 1.0)) / 2

    if len(one) < 2:
        return 0.0
    in_one, in_other = pairs(one), pairs(other)
    by_chance = in_one * in_other / (len(one) * (len(one) - 1) / 2)
    room = (in_one + in_other) / 2 - by_chance
    in_both = pairs(one.astype(np.int64) * (np.ptp(other) + 1) + other)
    return (in_both - by_chance) / room if room else 0.0


def _ties(responses: Targets, accounts: int) -> sparse.csr_array:
    ends = responses.responder, responses.target
    counts = sparse.csr_array((np.ones(len(responses.time)), ends), (accounts, accounts))
    ties = (counts + counts.T).tocsr()
    ties.data = damped(ties.data)
    return ties


def _louvain(ties: sparse.csr_array, resolution: float, seeds: np.ndarray) -> np.ndarray:
    """By account: its cluster in the best of several runs, or −1 if it has no tie.

    The runs stop early once the best division so far has come up a second time.
    """
    labels, tied = np.full(ties.shape[0], -1), np.flatnonzero(np.diff(ties.indptr))
    if not len(tied):
        return labels
    graph, best = sparse.csr_matrix(ties[tied][:, tied]), -np.inf
    for seed in seeds:
        run = Louvain(
            resolution, "newman", shuffle_nodes=True, random_state=int(seed),
            return_probs=False, return_aggregate=False,
        ).fit_predict(graph)  # fmt: skip
        if best > -np.inf and np.array_equal(pd.factorize(run)[0], pd.factorize(labels[tied])[0]):
            break
        if (modularity := get_modularity(graph, run, resolution=resolution)) > best:
            labels[tied], best = run, modularity
    return labels


def _repeatability(members: np.ndarray, one: np.ndarray, other: np.ndarray) -> float:
    """The correlation between the two halves' closest matches for a cluster of the whole.

    The halves are compared with each other, because the whole shares its data with both.
    """
    if members.sum() < _FEWEST_ACCOUNTS:
        return 0.0
    matches = [half == np.bincount(half[members]).argmax() for half in (one, other)]
    if any(match.all() for match in matches) or not (matches[0] & matches[1] & members).any():
        return 0.0
    return float(np.corrcoef(*matches)[0, 1])
