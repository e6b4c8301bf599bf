"""The arithmetic of gensim's LDA, compiled.

It is the variational E step of Hoffman, Blei and Bach (2010), in single precision like gensim's.
Plain loops keep the first run's compilation short.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import float32 as f32
from scipy import sparse

from hazardrank.compute.compiling import compiled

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
        # Unsigned indices spare the loops a test for negative ones.
        edges = counts.indptr.astype(np.uint32)
        return cls(edges[:-1], edges[1:], counts.indices.astype(np.uint32), counts.data.astype(f32))

    def chunk(self, bags: Sequence[int]) -> "Corpus":
        chosen = np.array(bags)
        return self._replace(starts=self.starts[chosen], ends=self.ends[chosen])


def exp_dirichlet_expectation(weights: np.ndarray) -> np.ndarray:
    """exp E[log x] for a Dirichlet variable x, with a row of `weights` for each."""
    packed = _with_sums(weights)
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
    statistics = np.zeros_like(beta)
    packed = _with_sums(gamma)
    rows = np.arange(len(gamma), dtype=np.uint32)
    scratch = rows, packed, np.empty_like(packed), np.full(len(gamma), np.inf), np.empty_like(alpha)
    _iterate(*corpus, beta, alpha, iterations, tolerance, gamma, statistics, *scratch)
    return (statistics * beta).T


def _with_sums(weights: np.ndarray) -> np.ndarray:
    return np.hstack([weights, weights.sum(axis=1, keepdims=True)])


@compiled
def _exp_digamma(x: f32) -> f32:
    """exp ψ(x) to a few parts in a million, with no branch and no call, so that it vectorises.

    ψ(x) = ψ(x + 4) − s, where s = 1/x + 1/(x + 1) + 1/(x + 2) + 1/(x + 3).
    """
    a = x * (x + f32(3))
    s = (x + x + f32(3)) / a * (a + a + f32(2)) / (a + f32(2))
    # Beyond e⁻³² a value is lost against _EPSILON, and smaller ones would slow the processor.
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
    starts: np.ndarray,
    ends: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    beta: np.ndarray,
    alpha: np.ndarray,
    iterations: int,
    tolerance: float,
    gamma: np.ndarray,
    statistics: np.ndarray,
    rows: np.ndarray,
    packed: np.ndarray,
    theta: np.ndarray,
    change: np.ndarray,
    total: np.ndarray,
) -> None:
    """Step every unsettled bag in turn, so that exp ψ runs once a step over one long array.

    The first `unsettled` entries of `rows` name those bags. `packed` holds γ and then Σγ for each,
    and `theta` gets exp ψ of that.
    """
    topics = len(alpha)
    unsettled = len(rows)
    for step in range(iterations + 1):
        _exp_digammas(packed.reshape(-1), theta.reshape(-1), unsettled * (topics + 1))
        kept = 0
        for slot in range(unsettled):
            row = rows[slot]
            settled = step == iterations or change[row] < tolerance * topics
            for k in range(topics):
                total[k] = 0
            for entry in range(starts[row], ends[row]):
                word = words[entry]
                # θ is left undivided by exp ψ(Σγ), which cancels everywhere but here.
                norm = _EPSILON * theta[slot, topics]
                for k in range(topics):
                    norm += theta[slot, k] * beta[word, k]
                weight = counts[entry] / norm
                if settled:
                    for k in range(topics):
                        statistics[word, k] += weight * theta[slot, k]
                else:
                    for k in range(topics):
                        total[k] += weight * beta[word, k]
            if settled:
                continue
            moved = whole = f32(0)
            for k in range(topics):
                updated = alpha[k] + theta[slot, k] * total[k]
                moved += abs(updated - gamma[row, k])
                whole += updated
                gamma[row, k] = packed[kept, k] = updated
            change[row], packed[kept, topics], rows[kept] = moved, whole, row
            kept += 1
        unsettled = kept
