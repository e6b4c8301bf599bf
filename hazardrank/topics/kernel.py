"""The arithmetic of gensim's LDA, compiled.

It is the variational E step of Hoffman, Blei and Bach (2010), in single precision like gensim's.
Several bags are iterated at once, one in each lane of a SIMD vector. The code uses plain loops,
because they compile quickly on the first run.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import float32 as f32
from scipy import sparse

from hazardrank.numerics import lanes
from hazardrank.numerics.compiling import compiled
from hazardrank.numerics.lanes import LANES

# What gensim adds to a denominator.
_EPSILON = np.finfo(f32).eps


class Corpus(NamedTuple):
    """Bag b has `counts[starts[b]:ends[b]]` of `words[starts[b]:ends[b]]`."""

    starts: np.ndarray
    ends: np.ndarray
    words: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, counts: sparse.csr_array) -> "Corpus":
        # With unsigned indices, the loops do not need to test for negative ones.
        edges = counts.indptr.astype(np.uint32)
        return cls(edges[:-1], edges[1:], counts.indices.astype(np.uint32), counts.data.astype(f32))

    def chunk(self, bags: Sequence[int]) -> "Corpus":
        chosen = np.array(bags)
        return self._replace(starts=self.starts[chosen], ends=self.ends[chosen])


class _Settled(NamedTuple):
    """The results of the iteration, other than γ."""

    steps: np.ndarray  # by bag
    theta: np.ndarray  # bags × topics: exp ψ(γ)
    weights: np.ndarray  # by entry of the corpus: its count divided by θ·β


def exp_dirichlet_expectation(weights: np.ndarray) -> np.ndarray:
    """exp E[log x] for a Dirichlet variable x, with a row of `weights` for each."""
    packed = np.hstack([weights, weights.sum(axis=1, keepdims=True)])
    results = np.empty_like(packed)
    _exp_digammas(packed.reshape(-1), results.reshape(-1), packed.size)
    return results[:, :-1] / results[:, -1:]


def infer(
    corpus: Corpus,
    exp_log_beta: np.ndarray,
    alpha: np.ndarray,
    iterations: int,
    tolerance: float,
    gamma: np.ndarray,
) -> np.ndarray:
    """Iterate `gamma` (bags × topics) in place, and return the expected counts (topics × words)."""
    beta = np.ascontiguousarray(exp_log_beta.T)
    settled = _Settled(
        np.empty(len(gamma), np.uint16), np.empty_like(gamma), np.empty_like(corpus.counts)
    )
    lengths = (corpus.ends - corpus.starts).astype(np.int64)
    by_length, limit, sums = np.argsort(lengths), tolerance * len(alpha), gamma.sum(axis=1)
    _iterate(corpus, lengths, by_length, beta, alpha, iterations, limit, gamma, sums, settled)
    statistics = np.zeros_like(beta)
    _add_statistics(corpus, np.argsort(settled.steps, kind="stable"), settled, statistics)
    return (statistics * beta).T


@compiled
def _exp_digamma(x: f32) -> f32:
    """exp ψ(x) to a few parts in a million, with no branch and no call, so that it vectorises.

    ψ(x) = ψ(x + 4) − s, where s = 1/x + 1/(x + 1) + 1/(x + 2) + 1/(x + 3).
    """
    a = x * (x + f32(3))
    s = (x + x + f32(3)) / a * (a + a + f32(2)) / (a + f32(2))
    # Below e⁻³² a value is negligible next to _EPSILON, and tiny values slow the processor.
    t = min(s, f32(32)) * f32(1 / 64)
    # eˢ − 1, from the series for eᵗ − 1 and six doublings of t.
    tail = f32(1 / 24) + t * (f32(1 / 120) + t * (f32(1 / 720) + t * f32(1 / 5040)))
    e = t * (f32(1) + t * (f32(1 / 2) + t * (f32(1 / 6) + t * tail)))
    for _ in range(6):
        e *= e + f32(2)
    # The asymptotic series for exp ψ(z + ½).
    z = x + f32(3.5)
    r = f32(1) / (z * z)
    series = f32(1) + r * (f32(1 / 24) + r * (f32(-37 / 5760) + r * f32(10313 / 2903040)))
    return z * series / (e + f32(1))


@compiled
def _exp_digammas(values: np.ndarray, results: np.ndarray, count: int) -> None:
    for i in range(count):
        results[i] = _exp_digamma(values[i])


@compiled
def _iterate(
    corpus: Corpus,
    lengths: np.ndarray,
    by_length: np.ndarray,
    beta: np.ndarray,
    alpha: np.ndarray,
    iterations: int,
    limit: float,
    gamma: np.ndarray,
    gamma_sums: np.ndarray,
    settled: _Settled,
) -> None:
    """A bag keeps its lane until γ moves by less than `limit`, and then the next bag takes it.

    The arrays made here have one column per lane. The shortest bags come first, so each bag
    overwrites all entries of the lane's previous bag, and any further entries have a count of zero.
    """
    starts, _, words, counts = corpus
    topics, bags = len(alpha), len(by_length)
    longest = lengths[by_length[-1]] if bags else 0
    own_beta = lanes.zero_rows(longest * topics, 1, f32)  # by entry and then topic
    own_counts, weights = lanes.zero_rows(longest, 1, f32), lanes.zero_rows(longest, 1, f32)
    # Each has one row per topic and one for their sum: γ, exp ψ(γ), and the last change in γ.
    now, theta = lanes.zero_rows(topics + 1, 1, f32), lanes.zero_rows(topics + 1, 1, f32)
    moved, ones = lanes.zero_rows(topics + 1, 1, f32), lanes.zero_rows(topics + 1, 1, f32)
    for k in range(topics + 1):
        lanes.store(now, k, lanes.spread(f32(1)))
        lanes.store(ones, k, lanes.spread(f32(1)))
    zeros = lanes.spread(f32(0))
    held, steps = np.full(LANES, -1), np.zeros(LANES, np.int64)
    begun = ended = length = 0
    while ended < bags:
        for lane in range(LANES):
            if held[lane] < 0 and begun < bags:
                bag = held[lane] = by_length[begun]
                begun, steps[lane] = begun + 1, 0
                length = lengths[bag]
                for entry in range(length):
                    word = words[starts[bag] + entry]
                    own_counts[entry, lane] = counts[starts[bag] + entry]
                    for k in range(topics):
                        own_beta[np.uint64(entry * topics + k), lane] = beta[word, k]
                for k in range(topics):
                    now[k, lane] = gamma[bag, k]
                now[topics, lane], moved[topics, lane] = gamma_sums[bag], np.inf

        _exp_digammas(now.reshape(-1), theta.reshape(-1), now.size)
        # θ is left undivided by exp ψ(Σγ), which cancels everywhere but here.
        least = lanes.add_product(zeros, lanes.spread(_EPSILON), lanes.load(theta, topics))
        for entry in range(length):
            norm = _dot(least, theta, own_beta, entry * topics, topics)
            lanes.store(weights, entry, lanes.divide(lanes.load(own_counts, entry), norm))

        for lane in range(LANES):
            bag = held[lane]
            if bag >= 0 and (steps[lane] == iterations or moved[topics, lane] < limit):
                settled.steps[bag], held[lane], ended = steps[lane], -1, ended + 1
                for k in range(topics):
                    gamma[bag, k], settled.theta[bag, k] = now[k, lane], theta[k, lane]
                for entry in range(lengths[bag]):
                    settled.weights[starts[bag] + entry] = weights[entry, lane]
            steps[lane] += 1

        for k in range(topics):
            total = zeros
            for entry in range(length):
                own = lanes.load(own_beta, entry * topics + k)
                total = lanes.add_product(total, lanes.load(weights, entry), own)
            updated = lanes.add_product(lanes.spread(alpha[k]), lanes.load(theta, k), total)
            lanes.store(moved, k, lanes.distance(updated, lanes.load(now, k)))
            lanes.store(now, k, updated)
        lanes.store(moved, topics, _dot(zeros, moved, ones, 0, topics))
        lanes.store(now, topics, _dot(zeros, now, ones, 0, topics))


@compiled
def _dot(start: Any, one: np.ndarray, other: np.ndarray, first: int, rows: int) -> Any:
    """In each lane: `start`, plus the sum of `one[k] * other[first + k]` over k below `rows`.

    We use eight partial sums, which the processor can compute in parallel. Another order would
    round differently, and so move a few posts across the threshold of their topics.
    """
    a, b = start, lanes.spread(f32(0))
    c = d = e = f = g = h = b
    for k in range(0, rows - 7, 8):
        a = lanes.add_product(a, lanes.load(one, k), lanes.load(other, first + k))
        b = lanes.add_product(b, lanes.load(one, k + 1), lanes.load(other, first + k + 1))
        c = lanes.add_product(c, lanes.load(one, k + 2), lanes.load(other, first + k + 2))
        d = lanes.add_product(d, lanes.load(one, k + 3), lanes.load(other, first + k + 3))
        e = lanes.add_product(e, lanes.load(one, k + 4), lanes.load(other, first + k + 4))
        f = lanes.add_product(f, lanes.load(one, k + 5), lanes.load(other, first + k + 5))
        g = lanes.add_product(g, lanes.load(one, k + 6), lanes.load(other, first + k + 6))
        h = lanes.add_product(h, lanes.load(one, k + 7), lanes.load(other, first + k + 7))
    even = lanes.add(lanes.add(a, e), lanes.add(c, g))
    total = lanes.add(even, lanes.add(lanes.add(b, f), lanes.add(d, h)))
    for k in range(rows - rows % 8, rows):
        total = lanes.add_product(total, lanes.load(one, k), lanes.load(other, first + k))
    return total


@compiled
def _add_statistics(
    corpus: Corpus, order: np.ndarray, settled: _Settled, statistics: np.ndarray
) -> None:
    starts, ends, words, _ = corpus
    _, theta, weights = settled
    for bag in order:
        for entry in range(starts[bag], ends[bag]):
            word, weight = words[entry], weights[entry]
            for k in range(statistics.shape[1]):
                statistics[word, k] += weight * theta[bag, k]
