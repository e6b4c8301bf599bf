"""The model at one chunk of events.

For an event by account j: x = log(1 + M) is everyone's activity in the topic, s = Lᵀx what each
account has seen of it, η = Lᵀ(α∘x) + β∘s the log hazard, and p = softmax(η) over those at risk.
θ is α, then β, then a coefficient γ for each extra covariate z, which adds z·γ to η.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hazardrank.models.hazard import kernels
from hazardrank.models.hazard.events import Events
from hazardrank.numerics.lanes import as_bits

# Given events' places among the actions, their extra covariates: events × accounts × covariates.
Extra = Callable[[np.ndarray], np.ndarray]

# Above this share of possible edges, BLAS on a dense L is faster than a sparse product.
_DENSE = 0.03


class Network:
    """L in the forms that the sums need."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.size = matrix.shape[0]
        # Unsigned, so that compiled loops need not allow for negative indices.
        self.rows = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)

    @cached_property
    def bits(self) -> np.ndarray:
        return as_bits(self.matrix.astype(bool).toarray())

    @cached_property
    def _followed(self) -> np.ndarray | sparse.csr_array:
        transposed = self.matrix.T.tocsr()
        return transposed.toarray() if self.matrix.nnz > _DENSE * self.size**2 else transposed

    def over_followers(self, values: np.ndarray) -> np.ndarray:
        """L·v for each row v of `values`."""
        return values @ self._followed

    def followed_by(self, accounts: np.ndarray) -> np.ndarray:
        """L[:, j] as a row, for each j of `accounts`."""
        rows = self._followed[accounts]
        return rows if isinstance(rows, np.ndarray) else rows.toarray()


@dataclass(frozen=True)
class Terms:
    """x, s and p are events × accounts, and z has such a layer for each extra covariate."""

    events: Events
    network: Network
    x: np.ndarray
    s: np.ndarray
    p: np.ndarray  # zero for those not at risk
    z: np.ndarray
    log_total: np.ndarray  # by event: log Σ exp(η) over those at risk
    log_p: np.ndarray  # by event: the log of its responder's p

    @classmethod
    def at(cls, theta: np.ndarray, events: Events, network: Network, z: np.ndarray) -> "Terms":
        by_account, by_event = np.empty((3, len(events), network.size)), np.empty((2, len(events)))
        chosen = events.responder, events.risk_set, events.risk_sets
        kernels.fill_terms(events.changes, network.rows, *chosen, z, theta, by_account, by_event)
        (x, s, p), (log_total, log_p) = by_account, by_event
        return cls(events, network, x, s, p, z, log_total, log_p)

    def expected(self) -> np.ndarray:
        """u = (x∘Lp, p∘s, pᵀz): the mean under p of each parameter's covariate, by event."""
        return self._weighted(self.p)

    def scores(self) -> np.ndarray:
        """Each event's gradient, events × parameters: its responder's covariates minus u."""
        residuals = -self.p
        residuals[np.arange(len(residuals)), self.events.responder] += 1
        return self._weighted(residuals)

    def observed(self) -> np.ndarray:
        """The responders' covariates, summed over events."""
        j, n = self.events.responder, self.network.size
        each = np.arange(len(j))
        for_alpha = np.einsum("ei,ei->i", self.x, self.network.followed_by(j))
        for_beta = np.bincount(j, self.s[each, j], n)
        for_gamma = self.z[:, each, j].sum(axis=1, dtype=float) if len(self.z) else []
        return np.concatenate([for_alpha, for_beta, for_gamma])

    def _weighted(self, weights: np.ndarray) -> np.ndarray:
        """By event and parameter: the sum over accounts of its covariate times their weight."""
        n = self.network.size
        sums = np.empty((len(weights), 2 * n + len(self.z)))
        np.multiply(self.x, self.network.over_followers(weights), out=sums[:, :n])
        np.multiply(self.s, weights, out=sums[:, n : 2 * n])
        for k, layer in enumerate(self.z):
            sums[:, 2 * n + k] = np.vecdot(weights, layer)
        return sums


def extra_of(events: Events, extra: Extra | None) -> np.ndarray:
    """z for a chunk of events, in the one form that the compiled loops take."""
    if extra is None:
        return np.empty((0, 0, 0), np.float32)
    return np.ascontiguousarray(np.moveaxis(extra(events.row), -1, 0))


def walk(
    theta: np.ndarray, events: Events, network: sparse.csr_array, extra: Extra | None = None
) -> Iterator[Terms]:
    """The model at θ, a chunk of events at a time."""
    prepared = Network(network)
    return (Terms.at(theta, chunk, prepared, extra_of(chunk, extra)) for chunk in events.chunks())
