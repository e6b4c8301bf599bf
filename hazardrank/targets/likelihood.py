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

Matrix: TypeAlias = np.ndarray | sparse.csr_array


class Sums(NamedTuple):
    """What a block of choices adds up to. The last three are empty without account effects."""

    log_p: np.ndarray  # by choice: of the account that was chosen
    scores: np.ndarray  # choices × terms: the chosen account's values less their means under p
    information: np.ndarray  # terms × terms
    p: np.ndarray  # choices × candidates
    expected: np.ndarray  # by account: Σ p, and Σ p²
    mixed: np.ndarray  # accounts × terms: that part of the information


class Likelihood:
    """Of the choices numbered `rows`, in order, among the accounts that are `members`."""

    def __init__(self, design: Design, rows: np.ndarray, members: np.ndarray | None = None) -> None:
        self.design, self.rows = design, rows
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

        def summed(block: Block, places: np.ndarray) -> tuple[Sums, Matrix]:
            sums = self._sums(theta, block, places)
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
            sums = self._sums(theta, block, places)
            if not len(of_accounts):
                return sums.scores @ of_terms
            return sums.scores @ of_terms - self._by_account(sums.p, block, places) @ of_accounts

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
        return self._sums(theta, block, places, derivatives=False).log_p

    def _sums(
        self, theta: np.ndarray, block: Block, places: np.ndarray, derivatives: bool = True
    ) -> Sums:
        k = self._terms
        effects = self._closed + (theta[k:] if len(theta) > k else 0)
        n = len(theta) - k if derivatives else 0
        sums = Sums(
            np.empty(len(places)),
            np.empty((len(places) * derivatives, k)),
            np.zeros((k, k)),
            np.empty((len(places), block.offset.shape[1]) if n else (0, 0)),
            np.zeros((2, n)),
            np.zeros((n, k)),
        )
        _add_up(block, places, theta[:k].copy(), effects, sums)
        return sums


@compiled
def _add_up(
    block: Block, places: np.ndarray, coefficients: np.ndarray, effects: np.ndarray, sums: Sums
) -> None:
    """Fill those of the `sums` that are not empty.

    Values are taken relative to the chosen account's, so that large ones lose no digits and a term
    that is the same for all candidates has no information at all.
    """
    values, offset, candidates, chosen = block
    log_p, scores, information, all_p, expected, mixed = sums
    terms, _, width = values.shape
    x, p, weighted = np.empty((terms, width)), np.empty(width), np.empty(width)
    for row, c in enumerate(places):
        line = c if len(candidates) > 1 else 0
        for m in range(width):
            p[m] = offset[c, m] + effects[np.uint32(candidates[line, m])]
        for k in range(terms):
            own, coefficient = np.float64(values[k, c, chosen[c]]), coefficients[k]
            for m in range(width):
                x[k, m] = values[k, c, m] - own
                p[m] += coefficient * x[k, m]
        top, total = -np.inf, 0.0
        for m in range(width):
            top = max(top, p[m])
        log_p[row] = p[chosen[c]] - top
        for m in range(width):
            p[m] = np.exp(p[m] - top)
            total += p[m]
        log_p[row] -= np.log(total)
        if not len(scores):
            continue

        share = 1 / total
        for m in range(width):
            p[m] *= share
        for k in range(terms):
            for m in range(width):
                weighted[m] = p[m] * x[k, m]
            # Within the loop above, the order of this sum would depend on where the arrays lie.
            mean = 0.0
            for m in range(width):
                mean += weighted[m]
            scores[row, k] = -mean
            for other in range(k + 1):
                moment = 0.0
                for m in range(width):
                    moment += weighted[m] * x[other, m]
                information[k, other] += moment + mean * scores[row, other]
                information[other, k] = information[k, other]
        if len(mixed):
            for m in range(width):
                account = np.uint32(candidates[line, m])
                all_p[row, m] = p[m]
                expected[0, account] += p[m]
                expected[1, account] += p[m] * p[m]
                for k in range(terms):
                    mixed[account, k] += p[m] * (x[k, m] + scores[row, k])
