"""The share of pull that an account's posts and followers alone would give it."""

import numpy as np
import pandas as pd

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
        # Accounts with the same posts and followers are one kind. A large study has few kinds.
        kind, x, sizes, totals = _kinds(shares[rows], posts[rows], followers)
        # A covariate that is the same for all becomes exactly zero, and so is left out.
        regression = _ShareRegression(totals, x - x[:, :, :1], sizes)
        theta = maximize(regression, np.zeros(2 * len(rows)), _RIDGE).theta
        explained[rows] = np.take_along_axis(np.exp(regression.log_fitted(theta)), kind, axis=1)
    return explained


def _kinds(
    shares: np.ndarray, posts: np.ndarray, followers: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """By period: each account's kind, and each kind's covariates, accounts and total share.

    A period that has fewer kinds than another is filled up with kinds that have no account.
    """
    base = int(followers.max()) + 1
    found = [pd.factorize(row * base + followers.astype(np.int64)) for row in posts]
    width = max(len(keys) for _, keys in found)
    kind, keys = (
        np.array([own for own, _ in found]),
        np.array([np.resize(k, width) for _, k in found]),
    )
    sizes = np.array([np.bincount(own, minlength=width) for own in kind])
    totals = np.array([np.bincount(*own, width) for own in zip(kind, shares, strict=True)])
    return kind, np.log1p(np.stack(np.divmod(keys, base), axis=1)), sizes, totals


class _ShareRegression:
    """`x` is periods × covariates × kinds, and each period has coefficients of its own."""

    def __init__(self, shares: np.ndarray, x: np.ndarray, sizes: np.ndarray) -> None:
        self._shares, self._x, self._sizes = shares, x, sizes

    def log_fitted(self, theta: np.ndarray) -> np.ndarray:
        """The log of the share of one account of each kind."""
        linear = (theta.reshape(len(self._x), 1, -1) @ self._x)[:, 0]
        linear -= linear.max(axis=1, keepdims=True)
        return linear - np.log(np.vecdot(np.exp(linear), self._sizes))[:, None]

    def value(self, theta: np.ndarray) -> float:
        return float(np.vdot(self._shares, self.log_fitted(theta)))

    def expand(self, theta: np.ndarray) -> Expansion:
        p = (self._sizes * np.exp(self.log_fitted(theta)))[:, None, :]
        centred = self._x - self._x @ p.mT
        gradient = np.vecdot(centred, self._shares[:, None, :]).ravel()
        # Block diagonal, a block for each period.
        information = np.zeros(self._x.shape[:2] * 2)
        np.einsum("papb->pab", information)[:] = (centred * p) @ centred.mT
        return Expansion(self.value(theta), gradient, information.reshape(len(theta), -1))
