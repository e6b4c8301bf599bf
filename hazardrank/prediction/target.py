"""The target model: given a response by one account, which of the others does it name?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hazardrank.compute.parallel import Workers
from hazardrank.model.factor import Factor
from hazardrank.model.newton import Solution, maximize
from hazardrank.prediction.choice import TERM_RIDGE, TOLERANCE, Block, Choices
from hazardrank.prediction.community import DAY, HALF_YEAR, HOUR, MONTH, Community, select
from hazardrank.prediction.tally import Tally, log_count

# Covariates of the named account that pass within days, those that last, and those of the pair.
TERMS = (
    *("posts_last_hour", "posts_last_day", "received_day"),
    *("posts_month", "received_month", "received_half_year", "followers", "not_yet_seen"),
    *("followed", "named_before", "named_back"),
)
PASSING, LASTING, FOLLOWED, HISTORY = slice(0, 3), slice(3, 8), 8, slice(9, 11)

# A normal prior with a standard deviation of 0.7 for an account's effect.
_EFFECT_RIDGE = 2.0
# Newton's first steps from zero are poor ones, so they are taken on every tenth target.
_SAMPLE = 10
_FEWEST_SAMPLED = 200


class Covariates:
    """The target model's covariates in a community, at any moments. Times must be in order."""

    def __init__(self, community: Community) -> None:
        posts, targets, n = community.posts, community.targets, community.size
        self.community = community
        self.members = community.members
        # Responder × account.
        self.follows = community.model.network.T.astype(bool).toarray(order="C")
        self._followers = log_count(community.followers)
        self._posts = Tally(posts.time, posts.account, n, [MONTH])
        self._received = Tally(targets.time, targets.target, n, [DAY, MONTH, HALF_YEAR])

        # Few pairs have any history, so only they are tallied, ordered by their first account.
        both_ways = [targets.responder * n + targets.target, targets.target * n + targets.responder]
        pairs, numbers = np.unique(both_ways, return_inverse=True)
        self._partner = pairs % n
        self._first_pair = np.searchsorted(pairs, np.arange(n + 1) * n)
        self._history = [Tally(targets.time, way, len(pairs), [HALF_YEAR]) for way in numbers]

    def of_accounts(self, times: np.ndarray) -> np.ndarray:
        """Terms × times × accounts, with zeros for the terms of the pair."""
        x = np.zeros((len(TERMS), len(times), self.community.size), np.float32)
        posts, received = self._posts.all_marks(times), self._received.all_marks(times)
        now = times[:, None]
        x[0] = log_count(posts - self._posts.all_marks(times - HOUR))
        x[1] = log_count(posts - self._posts.all_marks(times - DAY))
        x[2] = log_count(self._received.faded(now, received, DAY))
        x[3] = log_count(self._posts.faded(now, posts, MONTH))
        x[4] = log_count(self._received.faded(now, received, MONTH))
        x[5] = log_count(self._received.faded(now, received, HALF_YEAR))
        x[6] = self._followers
        x[7] = (posts == self._posts.blanks) & (received == self._received.blanks)
        return x

    def history(
        self, times: np.ndarray, responders: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cells (row, account) in which a pair may have a history, and its two terms there."""
        first = self._first_pair[responders]
        partners = self._first_pair[responders + 1] - first
        row = np.repeat(np.arange(len(responders)), partners)
        pair = np.arange(len(row)) + np.repeat(first - (np.cumsum(partners) - partners), partners)
        counts = [
            way.faded(times[row], way.marks(times, row, pair), HALF_YEAR) for way in self._history
        ]
        return row, self._partner[pair], log_count(np.array(counts))

    def block(self, rows: np.ndarray) -> Block:
        """The choices made by these rows of the community's targets."""
        time, responder, target = select(self.community.targets, rows)
        x = self.of_accounts(time)
        x[FOLLOWED] = self.follows[responder]
        row, account, history = self.history(time, responder)
        x[HISTORY, row, account] = history
        closed = np.tile(~self.members, (len(rows), 1))
        closed[np.arange(len(rows)), responder] = True
        return Block(x, closed, target)

    def choices(self, rows: np.ndarray, workers: Workers) -> Choices:
        return Choices(self.block, rows, self.community.size, workers)


@dataclass(frozen=True)
class TargetFit:
    """θ is a coefficient for each of TERMS, then an effect for each account."""

    covariates: Covariates
    solution: Solution

    def table(self) -> pd.DataFrame:
        accounts = self.covariates.community.model.accounts
        information = np.asarray(self.solution.at.information)
        covariance = Factor(information, _ridge(len(accounts))).inverse()
        return pd.DataFrame(
            {
                "term": [*TERMS, *["account"] * len(accounts)],
                "account": [*[None] * len(TERMS), *accounts],
                "estimate": self.solution.theta,
                "std_error": np.sqrt(covariance.diagonal()),
            }
        )


def fit_targets(covariates: Covariates, workers: Workers) -> TargetFit:
    ridge = _ridge(covariates.community.size)
    rows = np.arange(len(covariates.community.targets.time))

    def fit(rows: np.ndarray, start: np.ndarray) -> Solution:
        return maximize(covariates.choices(rows, workers), start, ridge, tolerance=TOLERANCE)

    start = np.zeros_like(ridge)
    if len(sample := rows[::_SAMPLE]) >= _FEWEST_SAMPLED:
        start = fit(sample, start).theta
    return TargetFit(covariates, fit(rows, start))


def _ridge(accounts: int) -> np.ndarray:
    return np.repeat([TERM_RIDGE, _EFFECT_RIDGE], [len(TERMS), accounts])
