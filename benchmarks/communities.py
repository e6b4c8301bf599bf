"""Made-up communities in which each account's true share of the responses is known.

They are not drawn from the target model. An account's appeal is a hidden number that drifts, and
that news lifts for a week; pairs have hidden affinities; accounts enter late and leave.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from hazardrank.base.times import Period
from hazardrank.models.community import Community
from hazardrank.models.hazard.data import ModelData

START = pd.Timestamp("2024-01-01")


@dataclass(frozen=True)
class Kind:
    """Spreads are standard deviations on the log scale."""

    accounts: int = 60
    weeks: int = 80
    responses: float = 40  # a week, in the whole community
    plain_posts: float = 6  # a week, by a typical account
    drift: float = 0.6  # the spread of an account's appeal over time
    drift_weeks: float = 30  # how long a drift lasts
    news: float = 0.4  # the spread of what lifts appeal for one week
    turnover: float = 0.2  # the share that enters late, and the share that leaves
    growth: float = 0  # of the log of the responses, from first week to last
    habit: float = 0  # how much a pair's exchanges breed more
    follows: float = 0.3  # roughly, the share of pairs on an edge


class Simulated(NamedTuple):
    accounts: pd.Index
    posts: pd.DataFrame  # time, account, is_response
    targets: pd.DataFrame  # time, responder, target
    follows: pd.DataFrame  # follower, followed
    shares: np.ndarray  # weeks × accounts: the true share of the responses, that week's news aside

    def community(self) -> Community:
        """With one topic a week, and each account at risk from its first post."""
        week = (self.posts["time"] - START).dt.days // 7
        actions = self.posts.assign(topic=week, cluster=week, is_event=self.posts["is_response"])
        first_posts = self.posts.groupby("account", as_index=False).agg(since=("time", "min"))
        at_risk = first_posts.assign(until=pd.NaT)
        model = ModelData.encode(self.accounts, actions, self.follows, at_risk)
        period = Period.between(START, START + pd.Timedelta(weeks=len(self.shares)))
        return Community.encode(model, self.posts, self.targets, period)


def simulate(kind: Kind, seed: int) -> Simulated:
    random = np.random.default_rng(seed)
    n, shape = kind.accounts, (kind.weeks, kind.accounts)
    fame = random.normal(size=n)
    odds = np.log(kind.follows / (1 - kind.follows)) + 0.7 * (fame + random.normal(size=(n, 1)))
    follows = (random.random((n, n)) < expit(odds)) & ~np.eye(n, dtype=bool)
    liking = random.normal(size=(n, n))
    affinity = np.exp(1.2 * follows + (liking + liking.T) / np.sqrt(2)) * (1 - np.eye(n))

    present = _presence(kind, random)
    activity = np.exp(random.normal(0, 0.8, n) + _drift(0.5, 20, shape, random))
    appeal = np.exp(0.9 * fame + _drift(kind.drift, kind.drift_weeks, shape, random))
    appeal *= np.sqrt(activity) * np.where(present, 1, 0.02)
    responding = activity * present * np.exp(random.normal(0, 0.6, n))
    responding *= np.exp(kind.growth * np.linspace(0, 1, kind.weeks))[:, None]
    responding *= kind.responses * kind.weeks / responding.sum()

    exchanges, shares, named = np.zeros((n, n)), np.zeros(shape), []
    for week in range(kind.weeks):
        weights = affinity * appeal[week] * (1 + exchanges + exchanges.T) ** kind.habit
        shares[week] = _rates(weights, responding[week]).sum(axis=0) / responding[week].sum()
        news = np.exp(random.normal(0, kind.news, n))
        counts = random.poisson(_rates(weights * news, responding[week]))
        exchanges = 0.9 * exchanges + counts
        named.append(np.insert(_entries(counts), 0, week, axis=0))

    plain = random.poisson(kind.plain_posts * activity * present)
    # A first post on entering makes every account one of the model's.
    plain[present.argmax(axis=0), np.arange(n)] += 1
    return _frames(np.hstack(named), _entries(plain), follows, shares, random)


def _presence(kind: Kind, random: np.random.Generator) -> np.ndarray:
    late, leaves = random.random((2, kind.accounts)) < kind.turnover
    enters = late * random.integers(0, kind.weeks * 3 // 4 + 1, kind.accounts)
    stay = np.where(leaves, random.integers(kind.weeks // 4, kind.weeks, kind.accounts) + 1, np.inf)
    weeks = np.arange(kind.weeks)[:, None]
    present = (weeks >= enters) & (weeks < enters + stay)
    present[:, 0] = True
    return present


def _drift(
    spread: float, weeks: float, shape: tuple[int, int], random: np.random.Generator
) -> np.ndarray:
    """A stationary autoregression down each column."""
    kept = np.exp(-1 / weeks)
    path = random.normal(0, spread, shape)
    for week in range(1, len(path)):
        path[week] = kept * path[week - 1] + np.sqrt(1 - kept**2) * path[week]
    return path


def _rates(weights: np.ndarray, responding: np.ndarray) -> np.ndarray:
    return weights * (responding / weights.sum(axis=1))[:, None]


def _entries(counts: np.ndarray) -> np.ndarray:
    """The row and column of each thing that a matrix counts."""
    cells = np.nonzero(counts)
    return np.repeat(cells, counts[cells], axis=1)


def _frames(
    named: np.ndarray,
    plain: np.ndarray,
    follows: np.ndarray,
    shares: np.ndarray,
    random: np.random.Generator,
) -> Simulated:
    accounts = pd.Index([f"account{number:04}" for number in range(len(follows))])
    week, author = np.hstack([named[:2], plain])
    time = START + pd.to_timedelta(((week + random.random(len(week))) * 604_800).astype(int), "s")
    is_response = np.arange(len(week)) < named.shape[1]
    follower, followed = np.nonzero(follows)
    return Simulated(
        accounts,
        pd.DataFrame({"time": time, "account": accounts[author], "is_response": is_response}),
        pd.DataFrame(
            {
                "time": time[is_response],
                "responder": accounts[named[1]],
                "target": accounts[named[2]],
            }
        ),
        pd.DataFrame({"follower": accounts[follower], "followed": accounts[followed]}),
        shares,
    )
