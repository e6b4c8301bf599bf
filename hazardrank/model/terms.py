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

from hazardrank.model import kernels
from hazardrank.model.events import Events

# Given events' places among the actions, their extra covariates: events × accounts × covariates.
Extra = Callable[[np.ndarray], np.ndarray]

# Above this share of possible edges, BLAS on a dense L beats a sparse product.
_DENSE = 0.03


class Network:
    """L in the forms that the sums need."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.size = matrix.shape[0]
        # Unsigned, so that compiled loops need not allow for negative indices.
        self.rows = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)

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
    """x, s and p are events × accounts. p is zero for those not at risk."""

    events: Events
    network: Network
    x: np.ndarray
    s: np.ndarray
    z: np.ndarray | None
    p: np.ndarray
    log_total: np.ndarray  # by event: log Σ exp(η) over those at risk
    log_p: np.ndarray  # by event: the log of its responder's p

    @classmethod
    def at(
        cls, theta: np.ndarray, events: Events, network: Network, extra: Extra | None = None
    ) -> "Terms":
        n = network.size
        x, s, eta = np.empty((3, len(events), n))
        kernels.fill_covariates(
            events.changes, network.rows, theta[:n], theta[n : 2 * n], x, s, eta
        )
        z = np.ascontiguousarray(extra(events.row), float) if extra else None
        if z is not None:
            eta += z @ theta[2 * n :]
        if not events.risk_sets.all():
            np.putmask(eta, ~events.at_risk, -np.inf)
        own = eta[np.arange(len(events)), events.responder]
        top = eta.max(axis=1)
        eta -= top[:, None]
        p = np.exp(eta, out=eta)
        total = p.sum(axis=1)
        p *= 1 / total[:, None]
        log_total = top + np.log(total)
        return cls(events, network, x, s, z, p, log_total, own - log_total)

    def expected(self) -> np.ndarray:
        """u = (x∘Lp, p∘s, pᵀz): the mean under p of each parameter's covariate, by event."""
        n = self.network.size
        u = np.empty((len(self.p), 2 * n + (0 if self.z is None else self.z.shape[2])))
        np.multiply(self.x, self.network.over_followers(self.p), out=u[:, :n])
        np.multiply(self.s, self.p, out=u[:, n : 2 * n])
        if self.z is not None:
            u[:, 2 * n :] = (self.p[:, None, :] @ self.z)[:, 0]
        return u

    def scores(self) -> np.ndarray:
        """Each event's gradient, events × parameters: its responder's covariates less u."""
        n, j = self.network.size, self.events.responder
        each = np.arange(len(j))
        scores = -self.expected()
        scores[:, :n] += self.x * self.network.followed_by(j)
        scores[each, n + j] += self.s[each, j]
        if self.z is not None:
            scores[:, 2 * n :] += self.z[each, j]
        return scores

    def observed(self) -> np.ndarray:
        """The responders' covariates, summed over events."""
        j = self.events.responder
        each = np.arange(len(j))
        for_alpha = np.einsum("ei,ei->i", self.x, self.network.followed_by(j))
        for_beta = np.bincount(j, self.s[each, j], self.network.size)
        for_gamma = [] if self.z is None else self.z[each, j].sum(axis=0)
        return np.concatenate([for_alpha, for_beta, for_gamma])


def walk(
    theta: np.ndarray, events: Events, network: sparse.csr_array, extra: Extra | None = None
) -> Iterator[Terms]:
    """The model at θ, a chunk of events at a time."""
    prepared = Network(network)
    return (Terms.at(theta, chunk, prepared, extra) for chunk in events.chunks())
