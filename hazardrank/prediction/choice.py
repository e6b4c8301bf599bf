"""The conditional logit: which one of the accounts is chosen, given covariates for each.

θ is a coefficient for each covariate and then, in a model that has them, an effect for each
account. An open account is chosen with probability proportional to exp(covariates·θ + effect).
"""

from collections.abc import Callable, Iterable
from threading import Lock
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hazardrank.compute.parallel import Workers
from hazardrank.model.newton import Expansion

# A standard normal prior, which keeps a coefficient finite where a covariate never fails.
TERM_RIDGE = 1.0
# Fits that serve only to predict stop a pass or two before the last digits settle.
TOLERANCE = 1e-7

# A block of this many choices × accounts stays near the processor's cache.
_BLOCK_CELLS = 2**15
# With fewer choices a block, the product of its probabilities runs far below full speed.
_BLOCK_CHOICES = 256
# Covariates of this many choices × accounts are kept between passes; the rest are made anew.
_KEPT_CELLS = 2**23

Kept = TypeVar("Kept")


class Block(NamedTuple):
    """Some choices."""

    covariates: np.ndarray  # covariates × choices × accounts
    closed: np.ndarray  # choices × accounts: who could not have been chosen
    chosen: np.ndarray


class Memo(Generic[Kept]):
    """Remembers a function of row numbers, for as many rows as fit in bounded memory."""

    def __init__(self, function: Callable[[np.ndarray], Kept], accounts: int) -> None:
        self._function = function
        self._room = _KEPT_CELLS // accounts
        self._kept: dict[bytes, Kept] = {}
        self._lock = Lock()

    def __call__(self, rows: np.ndarray) -> Kept:
        if (key := rows.tobytes()) in self._kept:
            return self._kept[key]
        result = self._function(rows)
        with self._lock:
            if len(rows) <= self._room:
                self._room -= len(rows)
                self._kept[key] = result
        return result


def in_blocks(rows: np.ndarray, accounts: int) -> list[np.ndarray]:
    size = max(_BLOCK_CHOICES, _BLOCK_CELLS // accounts)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


class Choices:
    """The log-likelihood of the choices numbered `rows`, as an objective for Newton's method."""

    def __init__(
        self,
        block: Callable[[np.ndarray], Block],
        rows: np.ndarray,
        accounts: int,
        workers: Workers,
    ) -> None:
        self._block = Memo(block, accounts)
        self._blocks = in_blocks(rows, accounts)
        self._workers = workers

    def log_probabilities(self, theta: np.ndarray) -> np.ndarray:
        """By choice: the log of the probability of the account that was chosen."""
        parts = (_probabilities(self._block(rows), theta)[1] for rows in self._blocks)
        return np.concatenate([np.zeros(0), *parts])

    def value(self, theta: np.ndarray) -> float:
        return float(self.log_probabilities(theta).sum())

    def expand(self, theta: np.ndarray) -> Expansion:
        count = self._workers.count
        shards = [self._blocks[k::count] for k in range(count)]
        parts = self._workers.map(lambda shard: _expand(map(self._block, shard), theta), shards)
        return Expansion(*(sum(rest, first) for first, *rest in zip(*parts, strict=True)))


def _probabilities(block: Block, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Choices × accounts of probabilities, and the log of each chosen account's."""
    k = len(block.covariates)
    eta = (theta[:k] @ block.covariates.reshape(k, -1)).reshape(block.closed.shape)
    if len(theta) > k:
        eta += theta[k:]
    np.putmask(eta, block.closed, -np.inf)
    eta -= eta.max(axis=1, keepdims=True)
    own = eta[np.arange(len(eta)), block.chosen]
    p = np.exp(eta, out=eta)
    total = p.sum(axis=1)
    p /= total[:, None]
    return p, own - np.log(total)


def _expand(blocks: Iterable[Block], theta: np.ndarray) -> Expansion:
    """The information is the covariance under p of the covariates and the accounts' indicators."""
    value, gradient, information = 0.0, np.zeros(len(theta)), np.zeros((len(theta),) * 2)
    scratch = np.empty((2, 0))
    for covariates, closed, chosen in blocks:
        k, choices, accounts = covariates.shape
        # Asking the system for fresh memory for each block would take longer than the sums.
        if scratch.shape[1] < covariates.size:
            scratch = np.empty((2, covariates.size))
        x, weighted = (row[: covariates.size].reshape(covariates.shape) for row in scratch)
        x[:] = covariates
        p, log_p = _probabilities(Block(x, closed, chosen), theta)
        np.multiply(x, p, out=weighted)
        means = weighted @ np.ones(accounts)
        value += log_p.sum()
        gradient[:k] += (x[:, np.arange(choices), chosen] - means).sum(axis=1)
        # BLAS is faster at a small product for each choice than at one long, thin product.
        moments = (weighted.transpose(1, 0, 2) @ x.transpose(1, 2, 0)).sum(axis=0)
        information[:k, :k] += moments - means @ means.T
        if len(theta) > k:
            expected = p.sum(axis=0)
            gradient[k:] += np.bincount(chosen, minlength=accounts) - expected
            with_accounts = np.ones(choices) @ weighted - means @ p
            information[:k, k:] += with_accounts
            information[k:, :k] += with_accounts.T
            information[k:, k:] -= p.T @ p
            np.einsum("ii->i", information)[k:] += expected
    return Expansion(value, gradient, information)
