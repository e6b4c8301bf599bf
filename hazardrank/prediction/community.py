"""What a community did, as arrays, and the part of it that lies before a moment."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from hazardrank.model.data import Intervals, ModelData, positions
from hazardrank.model.influence import pagerank

HOUR = 3600.0
DAY = 24 * HOUR
WEEK = 7 * DAY
MONTH = 30 * DAY
HALF_YEAR = 180 * DAY
# Times are seconds since this Monday, so that `time // WEEK` numbers the weeks.
_MONDAY = np.datetime64("1970-01-05")


class Posts(NamedTuple):
    """One entry a post, in order of time."""

    time: np.ndarray
    account: np.ndarray
    is_response: np.ndarray


class Targets(NamedTuple):
    """One entry a response and an account that it names, in order of time."""

    time: np.ndarray
    responder: np.ndarray
    target: np.ndarray


class Period(NamedTuple):
    """From `since` to just before `until`."""

    since: float
    until: float

    @classmethod
    def of_days(cls, first: date, last: date) -> Self:
        """Both days included."""
        since, until = seconds(np.array([first, last])).tolist()
        return cls(since, until + DAY)

    def within(self, other: "Period") -> "Period":
        since = max(self.since, other.since)
        return Period(since, max(since, min(self.until, other.until)))

    def weeks(self) -> np.ndarray:
        """The start of each week that it touches."""
        return np.arange(self.since // WEEK * WEEK, self.until, WEEK)


Table = TypeVar("Table", bound=tuple[np.ndarray, ...])


@dataclass(frozen=True)
class Community:
    """The paper's data, with the posts and targets that its model leaves out."""

    model: ModelData
    posts: Posts
    targets: Targets
    period: Period

    @classmethod
    def encode(
        cls, model: ModelData, posts: pd.DataFrame, targets: pd.DataFrame, period: Period
    ) -> Self:
        """posts: time, account, is_response. targets: time, responder, target. In any order."""
        accounts = model.accounts
        coded_posts = Posts(
            seconds(posts["time"]),
            positions(accounts, posts["account"]),
            posts["is_response"].to_numpy(bool),
        )
        coded_targets = Targets(
            seconds(targets["time"]),
            positions(accounts, targets["responder"]),
            positions(accounts, targets["target"]),
        )
        return cls(
            in_seconds(model),
            select(coded_posts, np.argsort(coded_posts.time, kind="stable")),
            select(coded_targets, np.lexsort(coded_targets[::-1])),
            period,
        )

    @property
    def size(self) -> int:
        return len(self.model.accounts)

    @property
    def members(self) -> np.ndarray:
        """By account: whether it has posted or been named. Before some moment, not all have."""
        return self.posted(self.period) + self.received(self.period) > 0

    @property
    def has_network(self) -> bool:
        return self.model.network.nnz > 0

    @property
    def followers(self) -> np.ndarray:
        return self.model.network.sum(axis=1)

    @cached_property
    def pagerank(self) -> np.ndarray:
        return pagerank(self.model.network)

    @property
    def event_times(self) -> np.ndarray:
        """Without a network no model needs topics, so the targets stand in if no topic has any."""
        times = self.model.actions.time[self.model.actions.is_event]
        return times if len(times) or self.has_network else self.targets.time

    def before(self, moment: float) -> Self:
        """What a study that ended at `moment` would hold, with the accounts numbered as here.

        Every fit that is later scored sees only this, so the future cannot reach it.
        """
        actions, at_risk = self.model.actions, self.model.at_risk
        past = replace(
            self,
            posts=select(self.posts, self.posts.time < moment),
            targets=select(self.targets, self.targets.time < moment),
            period=Period(self.period.since, moment),
        )
        if at_risk is None:
            at_risk = Intervals(np.arange(self.size), *np.full((2, self.size), np.nan))
        # That an account will post one day is knowledge of the future.
        at_risk = select(at_risk, past.posted(past.period)[at_risk.account] > 0)
        model = replace(self.model, actions=select(actions, actions.time < moment), at_risk=at_risk)
        return replace(past, model=model)

    def accounts_repeated(self, times: int) -> pd.Index:
        """The column of accounts in a table that lists them all for one period after another."""
        return self.model.accounts.take(np.tile(np.arange(self.size), times))

    def received(self, period: Period) -> np.ndarray:
        """By account: the responses that name it."""
        return self._count(self.targets.time, self.targets.target, period)

    def posted(self, period: Period) -> np.ndarray:
        return self._count(self.posts.time, self.posts.account, period)

    def _count(self, time: np.ndarray, account: np.ndarray, period: Period) -> np.ndarray:
        return np.bincount(account[slice(*np.searchsorted(time, period))], minlength=self.size)


def select(table: Table, rows: np.ndarray) -> Table:
    """Some rows of a named tuple of columns."""
    return type(table)(*(column[rows] for column in table))


def in_seconds(model: ModelData) -> ModelData:
    """The same data, with its datetimes as seconds."""
    actions, at_risk = model.actions._replace(time=seconds(model.actions.time)), model.at_risk
    if at_risk is not None:
        at_risk = Intervals(at_risk.account, seconds(at_risk.since), seconds(at_risk.until))
    return replace(model, actions=actions, at_risk=at_risk)


def seconds(times: pd.Series | np.ndarray) -> np.ndarray:
    """NaT becomes NaN."""
    return (np.asarray(times, "datetime64[us]") - _MONDAY) / np.timedelta64(1, "s")


def days(times: np.ndarray) -> np.ndarray:
    """The calendar days in which these seconds fall."""
    return _MONDAY + (times // DAY).astype("timedelta64[D]")
