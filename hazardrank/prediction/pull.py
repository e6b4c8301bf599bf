"""Pull: the responses a week that an account is expected to draw from the community.

It is this project's measure, not the paper's. In each week the community's responses are shared
out by the target model, and a period's pull is what an account gets in it, over its length.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import expit, log_softmax, logit, ndtri

from hazardrank.model.influence import ranks
from hazardrank.model.newton import Expansion, maximize
from hazardrank.prediction.community import DAY, WEEK, Community, Period
from hazardrank.prediction.shares import Shares, expected_shares, fade
from hazardrank.prediction.target_model import TargetModelFit

# Appeal drifts, so earlier weeks narrow a period's interval only with this short half-life. It
# and the prior were set by the interval's coverage in simulated communities.
_EVIDENCE_HALF_LIFE = 14 * DAY
_PRIOR_INFORMATION = 1.0
_REACH = ndtri(0.975)
_PERIODS_AT_ONCE = 24


class WeeklyShares:
    """Each account's expected share in each week that has a response, and the evidence for it."""

    def __init__(
        self, community: Community, starts: np.ndarray, shares: Shares, information: np.ndarray
    ) -> None:
        """Weeks × accounts. `information` is what one response tells of a share's log odds."""
        self._community, self.starts = community, starts
        self.shares, self.information = shares, information
        weekly = _received(community, starts).sum(axis=1, keepdims=True) * information
        self._from_earlier = fade(weekly, starts, _EVIDENCE_HALF_LIFE) - weekly

    @classmethod
    def expected_by(cls, fit: TargetModelFit, groups: np.ndarray | None = None) -> Self:
        community = fit.model.community
        starts = np.unique(community.targets.time // WEEK) * WEEK
        shares = expected_shares(fit, starts + WEEK, groups)
        dispersion = _dispersion(_received(community, starts), shares.total)
        return cls(community, starts, shares, shares.total * (1 - shares.total) / dispersion)

    def over(self, period: Period) -> np.ndarray:
        """Four rows by account: its share, the ends of a 95% interval, and its group's part."""
        edges = np.clip([self.starts, self.starts + WEEK], *period)
        first, last = np.searchsorted(self._community.targets.time, edges)
        if not len(weeks := np.flatnonzero(last - first)):
            return np.full((4, self._community.size), np.nan)
        responses = (last - first)[weeks]
        share, within = (responses @ part[weeks] / responses.sum() for part in self.shares)
        information = responses @ self.information[weeks] + self._from_earlier[weeks[0]]
        reach = _REACH / np.sqrt(information + _PRIOR_INFORMATION)
        return np.array([share, expit(logit(share) - reach), expit(logit(share) + reach), within])


def pull_table(
    community: Community, weekly: WeeklyShares | None, periods: Sequence[Period]
) -> pd.DataFrame:
    """Every account for one period after another. With no `weekly`, only the counts are filled."""
    periods = [period.within(community.period) for period in periods]
    received = np.array([community.received(period) for period in periods])
    weeks = np.array([max(until - since, DAY) / WEEK for since, until in periods])
    rate = (received.sum(axis=1) / weeks)[:, None]
    share, low, high, within = (
        np.stack([weekly.over(period) for period in periods], axis=1)
        if weekly
        else np.full((4, *received.shape), np.nan)
    )
    posts = np.array([community.posted(period) for period in periods])
    columns = {
        "pull": rate * share,
        "pull_low": rate * low,
        "pull_high": rate * high,
        "pull_rank": ranks(np.log(share)),
        "pull_excess": rate * (share - explained_shares(share, posts, community.followers)),
        "responses_received": received,
        "pull_within": rate * within,
        "pull_across": rate * (share - within),
    }
    table = {name: values.ravel() for name, values in columns.items()}
    return pd.DataFrame({"account": community.accounts_repeated(len(periods))} | table)


def explained_shares(shares: np.ndarray, posts: np.ndarray, followers: np.ndarray) -> np.ndarray:
    """Periods × accounts: the nearest shares of the form c · (1 + posts)^a · (1 + followers)^b.

    This is a Poisson regression in each period. Several are solved as one.
    """
    explained = np.full(shares.shape, np.nan)
    known = np.flatnonzero(~np.isnan(shares[:, 0]))
    for first in range(0, len(known), _PERIODS_AT_ONCE):
        rows = known[first : first + _PERIODS_AT_ONCE]
        x = np.log1p(np.stack(np.broadcast_arrays(posts[rows], followers), axis=1))
        # A covariate that is the same for all becomes exactly zero, and so is left out.
        regression = _ShareRegression(shares[rows], x - x[:, :, :1])
        theta = maximize(regression, np.zeros(2 * len(rows))).theta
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


def _received(community: Community, starts: np.ndarray) -> np.ndarray:
    return np.array([community.received(Period(start, start + WEEK)) for start in starts])


def _dispersion(received: np.ndarray, shares: np.ndarray) -> float:
    """How many times more the weeks stray from the week before's shares than chance would make."""
    expected = received[1:].sum(axis=1, keepdims=True) * shares[:-1]
    by_chance = np.sum(expected * (1 - shares[:-1]))
    return max(1.0, np.sum((received[1:] - expected) ** 2) / by_chance) if by_chance else 1.0
