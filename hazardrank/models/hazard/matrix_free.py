"""The likelihood for Newton-CG: products with the information, which need not be formed.

An action changes η only for its author's followers, so a pass costs the actions times their
followers, plus a few vector operations per event. It stores only a few numbers per account.
"""

import numpy as np

from hazardrank.models.hazard.events import Changes
from hazardrank.models.hazard.kernels import Array, Rows
from hazardrank.models.hazard.likelihood import Likelihood, Shard
from hazardrank.numerics.compiling import compiled
from hazardrank.numerics.newton import Curvature, Expansion

_GRADIENT, _DIAGONAL, _PRODUCT = range(3)
# With a few thousand accounts, forming the information costs about as much as this many products.
_WORTH_PRODUCTS = 50


class MatrixFree:
    """The same objective as `likelihood`, which must have no extra covariates.

    Few, long topics make the information ill-conditioned. If a step needs so many products that
    forming the matrix would be cheaper, later steps form it, provided that `may_form` is true.
    """

    def __init__(self, likelihood: Likelihood, may_form: bool = False) -> None:
        self._likelihood = likelihood
        self._may_form = may_form
        self._products = 0

    def value(self, theta: np.ndarray) -> float:
        return self._likelihood.total(_pass, _GRADIENT, theta, theta)[0]

    def expand(self, theta: np.ndarray) -> Expansion:
        if self._may_form and self._products > _WORTH_PRODUCTS:
            return self._likelihood.expand(theta)
        self._products = 0

        def times(direction: np.ndarray) -> np.ndarray:
            self._products += 1
            return self._likelihood.total(_pass, _PRODUCT, theta, direction)[1]

        value, gradient = self._likelihood.total(_pass, _GRADIENT, theta, theta)
        diagonal = self._likelihood.total(_pass, _DIAGONAL, theta, theta)[1]
        return Expansion(value, gradient, Curvature(times, np.maximum(diagonal, 0)))


def _pass(
    shard: Shard, wanted: int, theta: np.ndarray, direction: np.ndarray
) -> tuple[float, np.ndarray]:
    value, out = 0.0, np.zeros(len(theta))
    for chunk in shard.chunks:
        events = chunk.responder, chunk.risk_set, chunk.risk_sets
        value += _sweep(chunk.changes, shard.network.rows, *events, wanted, theta, direction, out)
    return value, out


@compiled
def _sweep(
    changes: Changes,
    rows: Rows,
    responder: Array,
    risk_set: Array,
    risk_sets: Array,
    wanted: int,
    theta: Array,
    direction: Array,
    out: Array,
) -> float:
    """Return the log-likelihood, and add Σ (x∘Lr, s∘r) over events to `out`.

    For the gradient r = e_j − p. For the product r = p∘(η′ − pᵀη′), where η′ is η with `direction`
    in place of θ. For the diagonal r = p, and x and s are squared: that leaves out −u², which is
    small on a sparse network and does not matter to a preconditioner.

    x∘Lr is summed by parts: `so_far` is the sum of r over the topic's events up to now.
    """
    fresh, offsets, account, before, after = changes
    starts, followers = rows
    n = len(starts) - 1
    work = np.empty((7, n))
    x, s, eta, slope, hazard, so_far = work[0], work[1], work[2], work[3], work[4], work[5]
    p = work[6]
    power = 2 if wanted == _DIAGONAL else 1
    value = shift = 0.0
    for e in range(len(fresh)):
        if fresh[e]:
            shift = 0.0
            for v in range(n):
                x[v] = s[v] = eta[v] = slope[v] = so_far[v] = 0.0
                hazard[v] = 1.0
        for c in range(offsets[e], offsets[e + 1]):
            i = account[c]
            x[i] = after[c]
            rise, missed = after[c] - before[c], 0.0
            for edge in range(starts[i], starts[i + 1]):
                v = followers[edge]
                s[v] += rise
                eta[v] += rise * (theta[i] + theta[n + v])
                slope[v] += rise * (direction[i] + direction[n + v])
                hazard[v] = np.exp(eta[v] - shift)
                missed += so_far[v]
            out[i] -= (after[c] ** power - before[c] ** power) * missed

        at_risk = risk_sets[risk_set[e]]
        while True:
            total = mean = 0.0
            for v in range(n):
                own = hazard[v]
                p[v] = own if at_risk[v] else 0.0
                total += p[v]
                mean += p[v] * slope[v]
            if not (total < 1e-100 or total > 1e100):
                break
            shift = -np.inf
            for v in range(n):
                if at_risk[v] and eta[v] > shift:
                    shift = eta[v]
            for v in range(n):
                hazard[v] = np.exp(eta[v] - shift)
        j, share = responder[e], 1 / total
        value += eta[j] - shift - np.log(total)

        for_beta = out[n:]
        if wanted == _PRODUCT:
            for v in range(n):
                r = p[v] * share * (slope[v] - mean * share)
                so_far[v] += r
                for_beta[v] += s[v] * r
        elif wanted == _DIAGONAL:
            for v in range(n):
                so_far[v] += p[v] * share
                for_beta[v] += s[v] * s[v] * p[v] * share
        else:
            so_far[j] += 1
            for_beta[j] += s[j]
            for v in range(n):
                so_far[v] -= p[v] * share
                for_beta[v] -= s[v] * p[v] * share

        if e + 1 == len(fresh) or fresh[e + 1]:
            for i in range(n):
                if x[i] > 0:
                    whole = 0.0
                    for edge in range(starts[i], starts[i + 1]):
                        whole += so_far[followers[edge]]
                    out[i] += x[i] ** power * whole
    return value
