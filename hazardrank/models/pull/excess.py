"""The share of pull that an account's posts and followers alone would give it."""

import numpy as np
from scipy.special import log_softmax

from hazardrank.numerics.newton import Expansion, maximize

_PERIODS_AT_ONCE = 24
# Keeps the coefficient of posts finite when only the busiest account is answered.
_RIDGE = 1e-9


def explained_shares(shares: np.ndarray, posts: np.ndarray, followers: np.ndarray) -> np.ndarray:
    """Periods × accounts: the nearest shares of the form c · (1 + posts)^a · (1 + followers)^b.

    This is a Poisson regression in each period. Several periods are fitted together.
    """
    explained = np.full(shares.shape, np.nan)
    known = np.flatnonzero(~np.isnan(shares[:, 0]))
    for first in range(0, len(known), _PERIODS_AT_ONCE):
        rows = known[first : first + _PERIODS_AT_ONCE]
        x = np.log1p(np.stack(np.broadcast_arrays(posts[rows], followers), axis=1))
        # A covariate that is the same for all becomes exactly zero, and so is left out.
        regression = _ShareRegression(shares[rows], x - x[:, :, :1])
        theta = maximize(regression, np.zeros(2 * len(rows)), _RIDGE).theta
        explained[rows] = np.exp(regression.log_fitted(theta))
    return explained


class _ShareRegression:
    """`x` is periods × covariates × accounts, and each period has coefficients of its own."""

    def __init__(self, shares: np.ndarray, x: np.ndarray) -> None:
        self._shares, self._x = shares, x

    def log_fitted(self, theta: np.ndarray) -> np.ndarray:
        return log_softmax((theta.reshape(len(self._x), 1, -1) @ self._x)[:, 0], axis=1)

    def value(self, theta: np.ndarray) -> float:
        return float(np.vdot(self._shares, self.log_fitted(theta)))

    def expand(self, theta: np.ndarray) -> Expansion:
        p = np.exp(self.log_fitted(theta))[:, None, :]
        centred = self._x - self._x @ p.mT
        gradient = np.vecdot(centred, self._shares[:, None, :]).ravel()
        # Block diagonal, a block for each period.
        information = np.zeros(self._x.shape[:2] * 2)
        np.einsum("papb->pab", information)[:] = (centred * p) @ centred.mT
        return Expansion(self.value(theta), gradient, information.reshape(len(theta), -1))
