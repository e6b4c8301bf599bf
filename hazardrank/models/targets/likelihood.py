"""The conditional logit's log-likelihood and derivatives, as an objective for Newton's method.

θ is a coefficient for each term and then, in a model that has them, an effect for each account. A
candidate is chosen with probability p, proportional to exp(terms · coefficients + effect + offset).
"""

from collections.abc import Iterable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import sparse

from hazardrank.models.targets.design import Block, Design
from hazardrank.models.targets.sums import Sums, add_up
from hazardrank.numerics.newton import Curvature, Expansion

# Past this many accounts, products with the information are faster than forming it at each step.
_FORMED_ACCOUNTS = 1000

Matrix: TypeAlias = np.ndarray | sparse.csr_array


class Likelihood:
    """The likelihood of the choices numbered `rows` among the accounts that are `members`.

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
        self.chosen = np.bincount(design.choices.receiver[rows], minlength=n)

    def value(self, theta: np.ndarray) -> float:
        parts = self.design.map(partial(self._log_p, theta), self.rows)
        return float(sum(log_p.sum() for log_p in parts))

    def log_probabilities(self, theta: np.ndarray) -> np.ndarray:
        """One per choice, against all accounts even in a sampled design."""
        parts = self.design.map_exact(partial(self._log_p, theta), self.rows)
        return np.concatenate([np.zeros(0), *parts])

    def expected(self, theta: np.ndarray) -> np.ndarray:
        """By account: how often it is expected to be chosen. θ must hold account effects."""

        def summed(block: Block, places: np.ndarray) -> np.ndarray:
            p = self._sums(theta, block, places, order=1).p
            return np.asarray(self._by_account(p, block, places).sum(axis=0))

        return np.sum(list(self.design.map(summed, self.rows)), axis=0)

    def expand(self, theta: np.ndarray, formed_accounts: int = 0) -> Expansion:
        """The information is the covariance under p of the terms and the accounts' indicators.

        It is formed where that is quick, or has no more than `formed_accounts` account effects.
        """
        k, n = self._terms, len(theta) - self._terms
        formed = not n or (n <= max(formed_accounts, _FORMED_ACCOUNTS) and not self.design.sampler)

        def summed(block: Block, places: np.ndarray) -> tuple[Sums, Matrix]:
            sums = self._sums(theta, block, places, order=2)
            if not n:
                return sums, np.zeros((0, 0))
            return sums, sums.p.T @ sums.p if formed else self._by_account(sums.p, block, places)

        value, gradient, of_terms = 0.0, np.zeros(k), np.zeros((k, k))
        expected, mixed = np.zeros((2, n)), np.zeros((n, k))
        of_accounts, probabilities = np.zeros((n, n) if formed else 0), []
        for sums, matrix in self.design.map(summed, self.rows):
            value += sums.log_p.sum()
            gradient += sums.scores.sum(axis=0)
            of_terms += sums.information
            expected += sums.expected
            mixed += sums.mixed
            if formed:
                of_accounts -= matrix
            else:
                probabilities.append(matrix)
        gradient = np.append(gradient, self.chosen[:n] - expected[0])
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
            sums = self._sums(theta, block, places, order=1)
            along = sums.scores @ of_terms
            if len(of_accounts):
                along -= self._by_account(sums.p, block, places) @ of_accounts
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
        return self._sums(theta, block, places, order=0).log_p

    def _sums(self, theta: np.ndarray, block: Block, places: np.ndarray, order: int) -> Sums:
        """The sums that are needed for the derivatives up to this order."""
        coefficients, effects = np.split(theta, [self._terms])
        sums = Sums.of(block, len(places), len(effects), order)
        ignored = np.zeros(block.offset.shape[1])
        ignored[self._ignored] = -np.inf
        effects = self._closed + effects if len(effects) else self._closed
        add_up(block, places, coefficients.copy(), effects, ignored, sums)
        return sums
