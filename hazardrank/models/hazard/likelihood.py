"""The log partial likelihood and its derivatives, summed over shards of events."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from hazardrank.models.hazard import kernels
from hazardrank.models.hazard.events import Events
from hazardrank.models.hazard.gradient import add_gradient
from hazardrank.models.hazard.terms import Extra, Network, Terms, extra_of
from hazardrank.numerics.newton import Expansion
from hazardrank.numerics.parallel import Threads, Workers
from hazardrank.numerics.sandwich import sum_by_cluster

# Fewer events than this are not worth handing to another worker.
_SHARD_EVENTS = 300
# Extra covariates are kept between passes up to this size. The rest are built again.
_KEPT_BYTES = 2**28


@dataclass(frozen=True)
class Shard:
    """One worker's share of the events, with everything else that it needs."""

    chunks: list[Events]
    network: Network
    extra: Extra | None
    room: int  # bytes, for extra covariates
    kept: dict[int, np.ndarray] = field(default_factory=dict)

    def extra_of(self, number: int) -> np.ndarray:
        """A chunk's extra covariates × events × accounts."""
        if (z := self.kept.get(number)) is None:
            z = extra_of(self.chunks[number], self.extra)
            if (number + 1) * z.nbytes <= self.room:
                self.kept[number] = z
        return z

    def terms(self, theta: np.ndarray) -> Iterator[Terms]:
        for number, chunk in enumerate(self.chunks):
            yield Terms.at(theta, chunk, self.network, self.extra_of(number))


class Scores(NamedTuple):
    """The events' gradients: summed by cluster, and their absolute values summed over all."""

    by_cluster: np.ndarray
    absolute: np.ndarray


class Gradient(NamedTuple):
    """The log-likelihood to first order, with the part of its curvature that is cheap."""

    value: float
    slopes: np.ndarray
    # Σ p∘s and Σ p∘s², by account. The second is a little more than the information of its β.
    moments: np.ndarray


class Likelihood:
    """The objective of the paper's model, with any `extra` covariates (see `terms`)."""

    def __init__(
        self,
        events: Events,
        network: sparse.csr_array,
        workers: Workers | None = None,
        extra: Extra | None = None,
    ) -> None:
        workers = workers or Threads(1)
        self.events, self.network, self.workers, self.extra = events, network, workers, extra
        count = max(1, min(workers.count, len(events) // _SHARD_EVENTS))
        chunks = list(events.chunks(count))
        prepared = Network(network)
        self._shards = workers.hold(
            [Shard(chunks[k::count], prepared, extra, _KEPT_BYTES // count) for k in range(count)]
        )
        self._clusters = int(events.cluster.max(initial=-1)) + 1

    def thinned(self, stride: int) -> "Likelihood":
        """The likelihood of about one event in `stride`."""
        return Likelihood(self.events.thinned(stride), self.network, self.workers, self.extra)

    def value(self, theta: np.ndarray) -> float:
        return self.total(_value, theta)[0]

    def gradient(self, theta: np.ndarray) -> Gradient:
        """The value and the gradient, which cost much less than `expand`."""
        return Gradient(*self.total(_gradient, theta))

    def expand(self, theta: np.ndarray) -> Expansion:
        return Expansion(*self.total(_expansion, theta))

    def information(self, theta: np.ndarray) -> np.ndarray:
        return self.total(_expansion, theta)[2]

    def scores(self, theta: np.ndarray) -> Scores:
        return Scores(*self.total(_scores, theta, self._clusters))

    def total(self, function: Callable[..., tuple[Any, ...]], *arguments: Any) -> list[Any]:
        """Sum each of the things that `function(shard, *arguments)` returns over the shards."""
        parts = zip(*self._shards.map(function, *arguments), strict=True)
        return [sum(rest, first) for first, *rest in parts]


def _value(shard: Shard, theta: np.ndarray) -> tuple[float]:
    return (float(sum(terms.log_p.sum() for terms in shard.terms(theta))),)


def _gradient(shard: Shard, theta: np.ndarray) -> Gradient:
    value, sums = 0.0, (np.zeros(len(theta)), np.zeros((2, shard.network.size)))
    for number, chunk in enumerate(shard.chunks):
        events, z = (chunk.responder, chunk.risk_set, chunk.risk_sets), shard.extra_of(number)
        value += add_gradient(chunk.changes, shard.network.bits, *events, z, theta, *sums)
    return Gradient(value, *sums)


def _scores(shard: Shard, theta: np.ndarray, clusters: int) -> Scores:
    total = Scores(np.zeros((clusters, len(theta))), np.zeros(len(theta)))
    for terms in shard.terms(theta):
        scores = terms.scores()
        present, cluster = np.unique(terms.events.cluster, return_inverse=True)
        total.by_cluster[present] += sum_by_cluster(scores, cluster, len(present))
        total.absolute[:] += np.abs(scores, out=scores).sum(axis=0)
    return total


def _expansion(shard: Shard, theta: np.ndarray) -> Expansion:
    """The information is the covariates' second moments under p, minus uuᵀ."""
    network, n = shard.network, shard.network.size
    value, gradient, information = 0.0, np.zeros(len(theta)), np.zeros((len(theta),) * 2)
    half, by_edge, by_beta = np.zeros((n, n)), np.zeros(network.matrix.nnz), np.zeros(n)
    for terms in shard.terms(theta):
        u = terms.expected()
        ps = u[:, n : 2 * n]
        value += terms.log_p.sum()
        gradient += terms.observed() - u.sum(axis=0)
        information -= u.T @ u
        by_beta += np.einsum("ev,ev->v", ps, terms.s)
        kernels.add_second_moments(
            terms.events.changes, network.rows, terms.p, terms.s, half, by_edge
        )
        _add_extra_moments(terms, information)
    followed, follower = network.matrix.tocoo().coords
    information[:n, :n] += half + half.T
    information[followed, n + follower] += by_edge
    information[n + follower, followed] += by_edge
    information[n + np.arange(n), n + np.arange(n)] += by_beta
    return Expansion(float(value), gradient, information)


def _add_extra_moments(terms: Terms, information: np.ndarray) -> None:
    n = terms.network.size
    for k, layer in enumerate(terms.z):
        pz = terms.p * layer
        with_alpha = np.einsum("ei,ei->i", terms.x, terms.network.over_followers(pz))
        with_paper = np.append(with_alpha, np.einsum("ev,ev->v", terms.s, pz))
        information[2 * n + k, : 2 * n] += with_paper
        information[: 2 * n, 2 * n + k] += with_paper
        information[2 * n + k, 2 * n :] += terms.z.reshape(-1, pz.size) @ pz.ravel()
