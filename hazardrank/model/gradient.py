"""The log-likelihood and its gradient alone, in one compiled pass that fills no matrix."""

import numpy as np

from hazardrank.compute.compiling import compiled
from hazardrank.model.events import Changes

# `_exp` is right to about 1e-14 of a sum that holds a 1, for arguments up to this.
_REACH = 40.0


@compiled
def _exp(x: float) -> float:
    """With no branch and no call, so that it vectorises, as numba's own does not.

    The series for eᵗ − 1 at t = x/256, then eight doublings of t.
    """
    t = (x if x > -_REACH else -_REACH) * (1 / 256)
    tail = 1 / 720 + t * (1 / 5040 + t * (1 / 40320 + t * (1 / 362880 + t * (1 / 3628800))))
    e = t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * tail)))))
    for _ in range(8):
        e *= e + 2
    return e + 1


@compiled
def add_gradient(
    changes: Changes,
    rows: tuple[np.ndarray, np.ndarray],
    responder: np.ndarray,
    risk_set: np.ndarray,
    risk_sets: np.ndarray,
    z: np.ndarray,
    theta: np.ndarray,
    out: np.ndarray,
) -> float:
    """Return the log-likelihood, and add Σ (x∘Lr, s∘r, zᵀr) to `out`, where r = e_j − p.

    `z` is extra covariates × events × accounts. x∘Lr is summed by parts: `so_far` is the sum of r
    over the topic's events up to now, and a change takes back the part that came before it.
    """
    fresh, offsets, account, before, after = changes
    starts, followers = rows
    n = len(starts) - 1
    beta, gamma, for_beta = theta[n : 2 * n], theta[2 * n :], out[n : 2 * n]
    x, eta, r, so_far = np.zeros(n), np.empty(n), np.empty(n), np.zeros(n)
    # s and Lᵀ(α∘x), as the two parts of a complex number, which one instruction adds to.
    seen = np.zeros(n, np.complex128)
    value = 0.0
    for e in range(len(fresh)):
        for c in range(offsets[e], offsets[e + 1]):
            i = account[c]
            x[i] = after[c]
            rise, missed = after[c] - before[c], 0.0
            both = complex(rise, rise * theta[i])
            for edge in range(starts[i], starts[i + 1]):
                seen[followers[edge]] += both
                missed += so_far[followers[edge]]
            out[i] -= rise * missed

        for v in range(n):
            eta[v] = seen[v].imag + beta[v] * seen[v].real
        for k in range(len(gamma)):
            coefficient = gamma[k]
            for v in range(n):
                eta[v] += coefficient * z[k, e, v]
        j, at_risk = responder[e], risk_sets[risk_set[e]]
        shift = eta[j]
        total = _fill_hazards(eta, shift, at_risk, r)
        if not total < np.exp(_REACH):
            for v in range(n):
                if at_risk[v] and eta[v] > shift:
                    shift = eta[v]
            total = _fill_hazards(eta, shift, at_risk, r)
        value += eta[j] - shift - np.log(total)

        r[j] -= total
        share = -1 / total
        for v in range(n):
            so_far[v] += share * r[v]
            for_beta[v] += share * r[v] * seen[v].real
        for k in range(len(gamma)):
            along = 0.0
            for v in range(n):
                along += r[v] * z[k, e, v]
            out[2 * n + k] += share * along

        if e + 1 == len(fresh) or fresh[e + 1]:
            close_topic(rows, x, 1, so_far, out)
            for v in range(n):
                x[v] = so_far[v] = 0.0
                seen[v] = 0.0
    return value


@compiled
def close_topic(
    rows: tuple[np.ndarray, np.ndarray],
    x: np.ndarray,
    power: int,
    so_far: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add x^power ∘ L·so_far to `out`: the last term of a topic's sum by parts."""
    starts, followers = rows
    for i in range(len(x)):
        if x[i] > 0:
            whole = 0.0
            for edge in range(starts[i], starts[i + 1]):
                whole += so_far[followers[edge]]
            out[i] += x[i] ** power * whole


@compiled
def _fill_hazards(eta: np.ndarray, shift: float, at_risk: np.ndarray, out: np.ndarray) -> float:
    """exp(η − shift) for those at risk and 0 for the others. Returns the sum."""
    for v in range(len(out)):
        hazard = _exp(eta[v] - shift)
        out[v] = hazard if at_risk[v] else 0.0
    total = 0.0
    for v in range(len(out)):
        total += out[v]
    return total
