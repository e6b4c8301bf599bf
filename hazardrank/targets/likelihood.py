"""The conditional logit's log-likelihood and derivatives, as an objective for Newton's method.

θ is a coefficient for each term and then, in a model that has them, an effect for each account. A
candidate is chosen with probability p, proportional to exp(terms · coefficients + effect + offset).
"""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from hazardrank.compute.compiling import compiled
from hazardrank.model.newton import Curvature, Expansion
from hazardrank.targets.design import Block, Design

# Past this many accounts, products with the information are faster than forming it at each step.
_FORMED_ACCOUNTS = 1000
# Products are summed over about this many candidates at once: a long loop, but within the cache.
_BATCH_CELLS = 400

Matrix: TypeAlias = np.ndarray | sparse.csr_array


class Sums(NamedTuple):
    """What a block of choices adds up to. The last two are empty without account effects."""

    scores: np.ndarray  # choices × terms: the chosen account's values less their means under p
    information: np.ndarray  # terms × terms
    expected: np.ndarray  # by account: Σ p, and Σ p²
    mixed: np.ndarray  # accounts × terms: that part of the information


class Likelihood:
    """Of the choices numbered `rows`, in order, among the accounts that are `members`.

    `ignored` are places among each choice's candidates, such as half of a sample's controls.
    """

    def __init__(
        self,
        design: Design,
        rows: np.ndarray,
        members: np.ndarray | None = None,
        ignored: slice = slice(0),
    ) -> None:
        self.design, self.rows, self._ignored = design, rows, ignored
        self._terms, n = len(design.terms), design.accounts
        self._closed = np.zeros(n) if members is None else np.where(members, 0, -np.inf)
        self._chosen = np.bincount(design.choices.receiver[rows], minlength=n)

    def value(self, theta: np.ndarray) -> float:
        parts = self.design.map(partial(self._log_p, theta), self.rows)
        return float(sum(log_p.sum() for log_p in parts))

    def log_probabilities(self, theta: np.ndarray) -> np.ndarray:
        """By choice, against all accounts even in a sampled design."""
        parts = self.design.map_exact(partial(self._log_p, theta), self.rows)
        return np.concatenate([np.zeros(0), *parts])

    def expand(self, theta: np.ndarray, formed_accounts: int = 0) -> Expansion:
        """The information is the covariance under p of the terms and the accounts' indicators.

        It is formed where that is quick, or has no more than `formed_accounts` account effects.
        """
        k, n = self._terms, len(theta) - self._terms
        formed = not n or (n <= max(formed_accounts, _FORMED_ACCOUNTS) and not self.design.sampler)

        def summed(block: Block, places: np.ndarray) -> tuple[float, Sums, Matrix]:
            p, log_p = self._probabilities(theta, block, places)
            sums = _sums(block, places, p, terms=k, accounts=n)
            if not n:
                return log_p.sum(), sums, np.zeros((0, 0))
            return log_p.sum(), sums, p.T @ p if formed else self._by_account(p, block, places)

        value, gradient, of_terms = 0.0, np.zeros(k), np.zeros((k, k))
        expected, mixed = np.zeros((2, n)), np.zeros((n, k))
        of_accounts, probabilities = np.zeros((n, n) if formed else 0), []
        for log_likelihood, sums, matrix in self.design.map(summed, self.rows):
            value += log_likelihood
            gradient += sums.scores.sum(axis=0)
            of_terms += sums.information
            expected += sums.expected
            mixed += sums.mixed
            if formed:
                of_accounts -= matrix
            else:
                probabilities.append(matrix)
        gradient = np.append(gradient, self._chosen[:n] - expected[0])
        if formed:
            of_accounts[np.diag_indices(n)] += expected[0]
            return Expansion(value, gradient, np.block([[of_terms, mixed.T], [mixed, of_accounts]]))
        diagonal = np.append(of_terms.diagonal(), expected[0] - expected[1])
        times = partial(self._times, of_terms, mixed, expected[0], probabilities)
        return Expansion(value, gradient, Curvature(times, diagonal))

    def scores_along(self, theta: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """Each choice's gradient times `directions`, which is parameters × any number."""
        of_terms, of_accounts = np.split(directions, [self._terms])

        def project(block: Block, places: np.ndarray) -> np.ndarray:
            p = self._probabilities(theta, block, places)[0]
            along = _sums(block, places, p, terms=0, accounts=0).scores @ of_terms
            if len(of_accounts):
                along -= self._by_account(p, block, places) @ of_accounts
            return along

        scores = np.concatenate(list(self.design.map(project, self.rows)))
        if len(of_accounts):
            scores += of_accounts[self.design.choices.receiver[self.rows]]
        return scores

    def _times(
        self,
        of_terms: np.ndarray,
        mixed: np.ndarray,
        expected: np.ndarray,
        probabilities: list[Matrix],
        direction: np.ndarray,
    ) -> np.ndarray:
        """The information times a vector, or times the columns of a matrix."""
        terms, accounts = np.split(direction, [self._terms])
        shared: Iterable[np.ndarray] = self.design.workers.map(
            lambda p: p.T @ (p @ accounts), probabilities
        )
        own = mixed @ terms + (expected * accounts.T).T - sum(shared)
        return np.concatenate([of_terms @ terms + mixed.T @ accounts, own])

    def _by_account(self, p: np.ndarray, block: Block, places: np.ndarray) -> Matrix:
        """Choices × accounts, from choices × candidates."""
        if not self.design.sampler:
            return p
        starts = np.arange(0, p.size + 1, p.shape[1], dtype=np.int32)
        entries = p.ravel(), block.candidates[places].ravel(), starts
        return sparse.csr_array(entries, (len(p), self.design.accounts))

    def _log_p(self, theta: np.ndarray, block: Block, places: np.ndarray) -> np.ndarray:
        return self._probabilities(theta, block, places)[1]

    def _probabilities(
        self, theta: np.ndarray, block: Block, places: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Choices × candidates, and the log of each chosen one's."""
        coefficients, effects = np.split(theta, [self._terms])
        effects = self._closed + effects if len(effects) else self._closed
        utility = np.empty((len(places), block.offset.shape[1]))
        _fill_utilities(block, places, coefficients.copy(), effects, utility)
        utility[:, self._ignored] = -np.inf
        # NumPy's maximum and exponential use vector instructions, and numba's do not.
        utility -= utility.max(axis=1, keepdims=True)
        own = utility[np.arange(len(places)), block.chosen[places]]
        p = np.exp(utility, out=utility)
        total = p.sum(axis=1)
        p *= 1 / total[:, None]
        return p, own - np.log(total)


def _sums(block: Block, places: np.ndarray, p: np.ndarray, terms: int, accounts: int) -> Sums:
    """The scores, with the information of that many terms and accounts: all of them, or none."""
    sums = Sums(
        np.empty((len(places), len(block.values))),
        np.zeros((terms, terms)),
        np.zeros((2, accounts)),
        np.zeros((accounts, terms)),
    )
    _add_up(block, places, p, sums)
    return sums


@compiled
def _fill_utilities(
    block: Block, places: np.ndarray, coefficients: np.ndarray, effects: np.ndarray, out: np.ndarray
) -> None:
    """Values are taken relative to the chosen account's, so that large ones lose no digits."""
    values, offset, candidates, chosen = block
    terms, _, width = values.shape
    for row, c in enumerate(places):
        line = c if len(candidates) > 1 else 0
        for m in range(width):
            out[row, m] = offset[c, m] + effects[np.uint32(candidates[line, m])]
        for k in range(terms):
            own, coefficient = np.float64(values[k, c, chosen[c]]), coefficients[k]
            for m in range(width):
                out[row, m] += coefficient * (values[k, c, m] - own)


@compiled
def _add_up(block: Block, places: np.ndarray, p: np.ndarray, sums: Sums) -> None:
    """Fill those of the `sums` that are not empty, from the values less their means under p.

    No loop both stores and sums, for the order of such a sum depends on where the arrays lie.
    """
    values, _, candidates, chosen = block
    scores, information, expected, mixed = sums
    terms, _, width = values.shape
    batch = max(1, _BATCH_CELLS // width)
    centred, weighted = np.empty((terms, batch * width)), np.empty((terms, batch * width))
    for first in range(0, len(places), batch):
        rows = range(first, min(first + batch, len(places)))
        for row in rows:
            c, start = places[row], np.uint64((row - first) * width)
            for k in range(terms):
                own, mean = np.float64(values[k, c, chosen[c]]), 0.0
                for m in range(width):
                    mean += p[row, m] * (values[k, c, m] - own)
                scores[row, k] = -mean
                if len(information):
                    for m in range(width):
                        apart = values[k, c, m] - (own + mean)
                        centred[k, start + np.uint64(m)] = apart
                        weighted[k, start + np.uint64(m)] = p[row, m] * apart
            if len(mixed):
                line = c if len(candidates) > 1 else 0
                for m in range(width):
                    account = np.uint32(candidates[line, m])
                    expected[0, account] += p[row, m]
                    expected[1, account] += p[row, m] ** 2
                    for k in range(terms):
                        mixed[account, k] += weighted[k, start + np.uint64(m)]
        for k in range(len(information)):
            for other in range(k + 1):
                moment = 0.0
                for cell in range(len(rows) * width):
                    moment += weighted[k, cell] * centred[other, cell]
                information[k, other] += moment
                information[other, k] = information[k, other]
