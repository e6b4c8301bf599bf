"""Compute the log-likelihood and its gradient in one compiled pass, without the information."""

import numpy as np

from hazardrank.models.hazard.events import Changes
from hazardrank.numerics import lanes
from hazardrank.numerics.compiling import compiled
from hazardrank.numerics.exponential import exponentiate


@compiled
def add_gradient(
    changes: Changes,
    bits: np.ndarray,
    responder: np.ndarray,
    risk_set: np.ndarray,
    risk_sets: np.ndarray,
    z: np.ndarray,
    theta: np.ndarray,
    out: np.ndarray,
    moments: np.ndarray,
) -> float:
    """Return the log-likelihood, and add Σ (x∘Lr, s∘r, zᵀr) to `out`, where r = e_j − p.

    `moments` gets Σ p∘s and Σ p∘s². `bits` is L, and `z` is extra covariates × events × accounts.
    x∘Lr is summed by parts: `so_far` is the sum of r over the topic's events up to now, and
    each change subtracts the part of that sum that came before it.
    """
    fresh, offsets, account, before, after = changes
    n, blocks = bits.shape
    beta, gamma = theta[n : 2 * n], theta[2 * n :]
    work = lanes.zero_rows(8, blocks, np.float64)
    x, s, drawn, so_far = work[0], work[1], work[2], work[3]
    eta, hazard, means, squares = work[4], work[5], work[6], work[7]
    width, value = blocks * lanes.LANES, 0.0
    for e in range(len(fresh)):
        first, last = offsets[e], offsets[e + 1]
        _advance(changes, first, last, bits, theta, s, drawn)
        for c in range(first, last):
            i = account[c]
            x[i] = after[c]
            out[i] -= (after[c] - before[c]) * _over_followers(bits, i, so_far)

        at_risk, j = risk_sets[risk_set[e]], responder[e]
        shift, total = fill_hazards(drawn, beta, s, gamma, z, e, at_risk, j, eta, hazard)
        value += eta[j] - shift - np.log(total)

        share = 1 / total
        for v in range(width):
            p = share * hazard[v]
            so_far[v] -= p
            means[v] += p * s[v]
            squares[v] += p * s[v] * s[v]
        so_far[j] += 1
        out[n + j] += s[j]
        for k in range(len(gamma)):
            along = 0.0
            for v in range(n):
                along += hazard[v] * z[k, e, v]
            out[2 * n + k] += z[k, e, j] - share * along

        if e + 1 == len(fresh) or fresh[e + 1]:
            for i in range(n):
                if x[i] > 0:
                    out[i] += x[i] * _over_followers(bits, i, so_far)
            for v in range(width):
                x[v] = s[v] = drawn[v] = so_far[v] = 0.0
    for v in range(n):
        out[n + v] -= means[v]
        moments[0, v] += means[v]
        moments[1, v] += squares[v]
    return value


@compiled
def _advance(
    changes: Changes,
    first: int,
    last: int,
    bits: np.ndarray,
    alpha: np.ndarray,
    s: np.ndarray,
    drawn: np.ndarray,
) -> None:
    """Apply these changes to s = Lᵀx and to `drawn` = Lᵀ(α∘x)."""
    _, _, account, before, after = changes
    for block in range(bits.shape[1]):
        seen, pulled = lanes.load(s, block), lanes.load(drawn, block)
        for c in range(np.uint64(first), np.uint64(last)):
            i, rise = np.uint64(account[c]), after[c] - before[c]
            seen = lanes.add_where(seen, bits[i, block], lanes.spread(rise))
            pulled = lanes.add_where(pulled, bits[i, block], lanes.spread(rise * alpha[i]))
        lanes.store(s, block, seen)
        lanes.store(drawn, block, pulled)


@compiled
def _over_followers(bits: np.ndarray, i: int, values: np.ndarray) -> float:
    sums = lanes.spread(0.0)
    for block in range(bits.shape[1]):
        sums = lanes.add_where(sums, bits[i, block], lanes.load(values, block))
    return lanes.total(sums)


@compiled
def fill_hazards(
    drawn: np.ndarray,
    beta: np.ndarray,
    s: np.ndarray,
    gamma: np.ndarray,
    z: np.ndarray,
    e: int,
    at_risk: np.ndarray,
    responder: int,
    eta: np.ndarray,
    hazard: np.ndarray,
) -> tuple[float, float]:
    """Fill η, which is −∞ for those not at risk, and exp(η − shift). Returns shift and the sum."""
    for v in range(len(beta)):
        own = drawn[v] + beta[v] * s[v]
        eta[v] = own if at_risk[v] else -np.inf
    for k in range(len(gamma)):
        coefficient = gamma[k]
        for v in range(len(beta)):
            eta[v] += coefficient * z[k, e, v]
    for v in range(len(beta), len(eta)):
        eta[v] = -np.inf
    return exponentiate(eta, eta[responder], hazard)
