"""The conditional logit: which one of the accounts is chosen, given covariates for each.

θ is a coefficient for each covariate and then, in a model that has them, an effect for each
account. An open account is chosen with probability proportional to exp(covariates·θ + effect).
"""

from collections.abc import Callable, Iterator
from threading import Lock
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hazardrank.model.newton import Expansion
from hazardrank.parallel import Workers

# A standard normal prior, which keeps a coefficient finite where a covariate never fails.
TERM_RIDGE = 1.0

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
        parts = (probabilities(self._block(rows), theta)[1] for rows in self._blocks)
        return np.concatenate([np.zeros(0), *parts])

    def value(self, theta: np.ndarray) -> float:
        return float(self.log_probabilities(theta).sum())

    def expand(self, theta: np.ndarray) -> Expansion:
        count = self._workers.count
        shards = [self._blocks[k::count] for k in range(count)]
        parts = self._workers.map(lambda shard: _expand(map(self._block, shard), theta), shards)
        return Expansion(*(sum(terms) for terms in zip(*parts, strict=True)))


def probabilities(block: Block, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Choices × accounts of probabilities, and the log of each chosen account's."""
    k = len(block.covariates)
    eta = np.tensordot(theta[:k], block.covariates, 1)
    if len(theta) > k:
        eta += theta[k:]
    np.putmask(eta, block.closed, -np.inf)
    eta -= eta.max(axis=1, keepdims=True)
    own = eta[np.arange(len(eta)), block.chosen]
    p = np.exp(eta, out=eta)
    total = p.sum(axis=1)
    p /= total[:, None]
    return p, own - np.log(total)


def _expand(blocks: Iterator[Block], theta: np.ndarray) -> Expansion:
    """The information is the covariance under p of the covariates and the accounts' indicators."""
    value, gradient, information = 0.0, np.zeros(len(theta)), np.zeros((len(theta),) * 2)
    for block in blocks:
        x = block.covariates.astype(float)
        k, choices, accounts = x.shape
        p, log_p = probabilities(block._replace(covariates=x), theta)
        weighted = x * p
        means = (weighted @ np.ones(accounts)).T
        value += log_p.sum()
        gradient[:k] += x[:, np.arange(choices), block.chosen].sum(axis=1)
        information[:k, :k] += weighted.reshape(k, -1) @ x.reshape(k, -1).T
        if len(theta) > k:
            means = np.hstack([means, p])
            by_account = np.ones(choices) @ weighted
            gradient[k:] += np.bincount(block.chosen, minlength=accounts)
            information[:k, k:] += by_account
            information[k:, :k] += by_account.T
            np.einsum("ii->i", information)[k:] += p.sum(axis=0)
        gradient -= means.sum(axis=0)
        information -= means.T @ means
    return Expansion(value, gradient, information)
