"""Ξ, the paper's measure of influence, with intervals for it and for its ranks.

Ξ_i = log Σ_j exp(log(1 + M̄_i) · (α_i + β_j)), over the followers j of i.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtri, stdtrit

from hazardrank.base.importing import one_import
from hazardrank.numerics.ranking import ranks

_LEVEL = 0.95
_DRAWS = 2000
_NORMAL_QUANTILE = ndtri((1 + _LEVEL) / 2)


@dataclass(frozen=True)
class Influence:
    """`effects` is α_i + β_j for each edge of L, and `covariance` is that of θ = (α, β)."""

    network: sparse.csr_array
    effects: np.ndarray
    covariance: np.ndarray | None = None

    @property
    def followers(self) -> np.ndarray:
        return np.diff(self.network.indptr)

    def xi(self, mean_activity: np.ndarray) -> np.ndarray:
        """Ξ by account, or NaN where it is undefined."""
        return self._shares(np.log1p(mean_activity))[0]

    def table(self, mean_activity: np.ndarray) -> pd.DataFrame:
        """For each account: xi, rank, and their 95% intervals, with the topics taken as given."""
        alone = self.pooled_table(mean_activity, np.empty((0, len(mean_activity))))
        return alone.drop(columns=["xi_pooled", "rank_pooled"])

    def pooled_table(self, mean_activity: np.ndarray, further: np.ndarray) -> pd.DataFrame:
        """`table`, plus xi_pooled and rank_pooled. `further` is Ξ, as further seeds × accounts.

        The intervals then include the spread between seeds. If necessary, they are widened to
        contain this fit's own value.
        """
        m = np.log1p(mean_activity)
        xi, shares = self._shares(m)
        by_seed = np.where(np.isnan(xi), np.nan, np.vstack([xi, further]))
        pooled = pd.DataFrame(by_seed).mean().to_numpy()
        margin = best = worst = np.full(len(xi), np.nan)
        if self.covariance is not None:
            # The delta method: ∂Ξ_i/∂α_i = m_i, and ∂Ξ_i/∂β_j = m_i times j's share of the sum.
            by_beta = sparse.csr_array(
                (shares, self.network.indices, self.network.indptr), self.network.shape
            )
            scale = sparse.diags_array(np.where(np.isnan(xi), 0, m))
            slopes = sparse.hstack([scale, scale @ by_beta], format="csr")
            covariance = total_covariance(slopes @ (slopes @ self.covariance).T, by_seed - pooled)
            margin = _NORMAL_QUANTILE * np.sqrt(np.maximum(covariance.diagonal(), 0))
            best, worst = rank_intervals(pooled, covariance)
        rank = ranks(xi)
        table = pd.DataFrame(
            {
                "xi": xi,
                "rank": rank,
                "xi_low": np.minimum(pooled - margin, xi),
                "xi_high": np.maximum(pooled + margin, xi),
                "rank_low": np.minimum(best, rank),
                "rank_high": np.maximum(worst, rank),
                "xi_pooled": pooled,
                "rank_pooled": ranks(pooled),
            }
        )
        return table.astype(dict.fromkeys(table.filter(like="rank"), "Int64"))

    def _shares(self, m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Ξ, and each follower's share of the sum under its logarithm."""
        followed = self.followers > 0
        starts, counts = self.network.indptr[:-1][followed], self.followers[followed]
        by_edge = np.repeat(m, self.followers)
        xi = np.full(len(m), np.nan)
        # Effects that are not finite give NaN on purpose, unless the account was silent.
        with np.errstate(invalid="ignore"):
            terms = np.where(by_edge == 0, 0, by_edge * self.effects)
            top = np.maximum.reduceat(terms, starts)
            terms = np.exp(terms - np.repeat(top, counts))
            total = np.add.reduceat(terms, starts)
            xi[followed] = top + np.log(total)
            return xi, np.nan_to_num(terms / np.repeat(total, counts))


def total_covariance(within: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """Rubin's (1987) rules, with each of m seeds as one imputation of the unknown topics.

    `deviations` is seeds × accounts: Ξ minus its mean, or NaN where a seed gives no value. If B is
    their covariance, the total is within + (1 + 1/m)·B. Few seeds estimate B poorly, so each
    account's error is widened until its normal interval equals Rubin's t interval.
    """
    seeds = np.maximum(np.isfinite(deviations).sum(axis=0), 2)
    root = np.nan_to_num(deviations) * np.sqrt((1 + 1 / seeds) / (seeds - 1))
    between = np.square(root).sum(axis=0)
    varies = between > 1e-20
    ratio = np.maximum(within.diagonal()[varies], 0) / between[varies]
    widening = np.ones(len(within))
    widening[varies] = (
        stdtrit((seeds[varies] - 1) * (1 + ratio) ** 2, (1 + _LEVEL) / 2) / _NORMAL_QUANTILE
    )
    return (within + root.T @ root) * widening * widening[:, None]


def rank_intervals(values: np.ndarray, covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each value, the shortest range of ranks that holds 95% of joint normal draws.

    Ranks are whole numbers, so cutting 2.5% from each end would keep well over 95%.
    """
    uncertain = np.flatnonzero(~np.isnan(values) & (covariance.diagonal() > 1e-20))
    variances, axes = np.linalg.eigh(covariance[np.ix_(uncertain, uncertain)])
    # The symmetric root is stable under rounding error, because the axes' signs do not affect it.
    root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
    noise = np.random.default_rng(0).standard_normal((_DRAWS, len(uncertain)))
    draws = np.tile(values, (_DRAWS, 1))
    draws[:, uncertain] += noise @ root
    drawn, spare = np.sort(ranks(draws), axis=0), round(_DRAWS * (1 - _LEVEL))
    best, worst = drawn[: spare + 1], drawn[-spare - 1 :]
    # Among equally short ranges, choose the one with the most even tails.
    lopsided = np.abs(np.linspace(-0.5, 0.5, spare + 1))[:, None]
    chosen = np.argmin(worst - best + lopsided, axis=0), np.arange(len(values))
    own = ranks(values)
    return np.minimum(best[chosen], own), np.maximum(worst[chosen], own)


def pagerank(network: sparse.csr_array) -> np.ndarray:
    """PageRank with damping 0.85, flowing from follower to followed."""
    starts, followers = (
        each.astype(np.int64).tobytes() for each in (network.indptr, network.indices)
    )
    return _pagerank(starts, followers).copy()


@lru_cache(maxsize=1)  # Validation asks for the same network's PageRank at every cut.
def _pagerank(starts: bytes, followers: bytes) -> np.ndarray:
    with one_import:
        import networkx as nx

    indptr, indices = np.frombuffer(starts, np.int64), np.frombuffer(followers, np.int64)
    n = len(indptr) - 1
    network = sparse.csr_array((np.ones(len(indices)), indices, indptr), (n, n))
    graph = nx.from_scipy_sparse_array(network.T, create_using=nx.DiGraph)
    scores = nx.pagerank(graph, alpha=0.85, tol=1e-14, max_iter=1000)
    return np.array([scores[account] for account in range(n)])
