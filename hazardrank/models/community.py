"""What a community did, as arrays, and the part of it that lies before a moment."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from hazardrank.base.times import WEEKLY, Period, Step, seconds
from hazardrank.models.frames import positions
from hazardrank.models.hazard.data import Intervals, ModelData
from hazardrank.models.hazard.influence import pagerank
from hazardrank.numerics.sorting import in_order


class Posts(NamedTuple):
    """One entry per post, in order of time."""

    time: np.ndarray
    account: np.ndarray
    is_response: np.ndarray


class Targets(NamedTuple):
    """One entry per response and account that it names, in order of time."""

    time: np.ndarray
    responder: np.ndarray
    target: np.ndarray


Table = TypeVar("Table", bound=tuple[np.ndarray, ...])


@dataclass(frozen=True)
class Community:
    """The paper's data, with the posts and targets that its model leaves out."""

    model: ModelData
    posts: Posts
    targets: Targets
    period: Period
    step: Step = WEEKLY

    @classmethod
    def encode(
        cls,
        model: ModelData,
        posts: pd.DataFrame,
        targets: pd.DataFrame,
        period: Period,
        step: Step = WEEKLY,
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
            select(coded_targets, in_order(*coded_targets)),
            period,
            step,
        )

    @property
    def size(self) -> int:
        return len(self.model.accounts)

    @property
    def members(self) -> np.ndarray:
        """By account: whether it has posted or been named. After `before`, some may not have."""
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
        """The times of the events of the paper's model."""
        return self.model.actions.time[self.model.actions.is_event]

    def before(self, moment: float) -> Self:
        """What a study that ended at `moment` would hold, with the accounts numbered as here.

        Every fit that is scored later gets only this, so it uses no data from after the cut.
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
        # Leave out accounts that have not posted yet: only later data show that they will post.
        at_risk = select(at_risk, past.posted(past.period)[at_risk.account] > 0)
        model = replace(self.model, actions=select(actions, actions.time < moment), at_risk=at_risk)
        return replace(past, model=model)

    def targets_in(self, period: Period) -> Targets:
        return select(self.targets, slice(*np.searchsorted(self.targets.time, period)))

    def received(self, period: Period) -> np.ndarray:
        """By account: the responses that name it."""
        return self._count(self.targets.time, self.targets.target, period)

    def posted(self, period: Period) -> np.ndarray:
        return self._count(self.posts.time, self.posts.account, period)

    def _count(self, time: np.ndarray, account: np.ndarray, period: Period) -> np.ndarray:
        return np.bincount(account[slice(*np.searchsorted(time, period))], minlength=self.size)


def select(table: Table, rows: np.ndarray | slice) -> Table:
    """Some rows of a named tuple of columns."""
    return type(table)(*(column[rows] for column in table))


def in_seconds(model: ModelData) -> ModelData:
    """The same data, with its datetimes as seconds."""
    actions, at_risk = model.actions._replace(time=seconds(model.actions.time)), model.at_risk
    if at_risk is not None:
        at_risk = Intervals(at_risk.account, seconds(at_risk.since), seconds(at_risk.until))
    return replace(model, actions=actions, at_risk=at_risk)
