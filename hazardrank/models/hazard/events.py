"""The events of the likelihood, each with what changed in its topic since the previous event.

An action changes one entry of x = log(1 + M). So events are stored as changes, which take memory
in proportion to the actions, and x is rebuilt a chunk at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple, Self

import numpy as np

from hazardrank.models.hazard.data import Intervals, ModelData

# A chunk has 4 events per account, within these bounds: enough for fast matrix products, and few
# enough to stay in the cache. For the largest rosters, events × accounts is also capped.
_CHUNK_EVENTS = 768, 2048
_CHUNK_CELLS = 5_000_000
# A sample uses one topic in this many. Fewer topics would be faster, but miss more quiet accounts.
_TOPIC_STRIDE = 5


class Changes(NamedTuple):
    """Changes `offsets[e]` up to `offsets[e + 1]` lead from event e − 1 to event e."""

    fresh: np.ndarray  # by event: x starts again from zero
    offsets: np.ndarray
    account: np.ndarray  # by change: whose x changes, from `before` to `after`
    before: np.ndarray
    after: np.ndarray


@dataclass(frozen=True)
class Events:
    """Events by topic and then time, or a chunk of them."""

    row: np.ndarray  # the event's place among the actions
    responder: np.ndarray
    cluster: np.ndarray
    risk_set: np.ndarray  # the event's row of `risk_sets`
    risk_sets: np.ndarray  # distinct sets × accounts: who is at risk
    changes: Changes

    @classmethod
    def of(cls, data: ModelData) -> Self:
        actions = data.actions
        # Several times faster than a lexsort. The order of tied actions changes only rounding.
        by_time = np.argsort(actions.time)
        order = by_time[_stable_order(actions.topic[by_time])]
        topic, time, account, is_event = (column[order] for column in actions[:4])
        row = order[is_event]
        risk_set, risk_sets = _risk_sets(data.at_risk, time[is_event], len(data.accounts))
        changes = _changes(topic, time, account, is_event)
        return cls(row, account[is_event], actions.cluster[row], risk_set, risk_sets, changes)

    def __len__(self) -> int:
        return len(self.row)

    @property
    def at_risk(self) -> np.ndarray:
        """Events × accounts."""
        return self.risk_sets[self.risk_set]

    @property
    def uniform_log_p(self) -> np.ndarray:
        """By event: its log-probability if all accounts at risk were equally likely."""
        return -np.log(self.risk_sets.sum(axis=1)[self.risk_set])

    def chunks(self, multiple: int = 1) -> Iterator[Self]:
        """Split into independent chunks of similar size, aiming for a multiple of `multiple`."""
        accounts = self.risk_sets.shape[1]
        most = min(int(np.clip(4 * accounts, *_CHUNK_EVENTS)), ceil(_CHUNK_CELLS / accounts))
        count = multiple * ceil(len(self) / multiple / most)
        size = ceil(len(self) / count) if count else 1
        x = np.zeros(accounts)
        for start in range(0, len(self), size):
            chunk = self._run(slice(start, start + size), x)
            last_topic = chunk.changes.offsets[np.flatnonzero(chunk.changes.fresh)[-1]]
            x = np.zeros_like(x)
            np.maximum.at(x, chunk.changes.account[last_topic:], chunk.changes.after[last_topic:])
            yield chunk

    def thinned(self, stride: int) -> Self:
        """About one event in `stride`, evenly spaced within a sample of the topics."""
        topic = np.cumsum(self.changes.fresh) - 1
        among = np.flatnonzero(topic % min(stride, _TOPIC_STRIDE) == 0)
        kept = among[:: max(1, len(among) * stride // len(self))]
        # A change leads to the next event that is kept, if its topic has one.
        event = np.repeat(np.arange(len(self)), np.diff(self.changes.offsets))
        leads_to = np.searchsorted(kept, np.arange(len(self)))
        own = np.flatnonzero((np.append(topic[kept], -1)[leads_to] == topic)[event])
        offsets = np.searchsorted(leads_to[event[own]], np.arange(len(kept) + 1))
        changes = Changes(_starts(topic[kept]), offsets, *(each[own] for each in self.changes[2:]))
        return replace(
            self,
            row=self.row[kept],
            responder=self.responder[kept],
            cluster=self.cluster[kept],
            risk_set=self.risk_set[kept],
            changes=changes,
        )

    def _run(self, events: slice, x: np.ndarray) -> Self:
        """A run that starts inside a topic opens with changes from zero to that topic's `x`."""
        fresh = self.changes.fresh[events].copy()
        offsets = self.changes.offsets[events.start : events.stop + 1]
        own = slice(offsets[0], offsets[-1])
        carried = np.flatnonzero(x * ~fresh[0])
        fresh[0] = True
        changes = Changes(
            fresh,
            np.append(0, offsets[1:] - offsets[0] + len(carried)),
            np.append(carried, self.changes.account[own]),
            np.append(np.zeros(len(carried)), self.changes.before[own]),
            np.append(x[carried], self.changes.after[own]),
        )
        used, risk_set = np.unique(self.risk_set[events], return_inverse=True)
        return replace(
            self,
            row=self.row[events],
            responder=self.responder[events],
            cluster=self.cluster[events],
            risk_set=risk_set,
            risk_sets=self.risk_sets[used],
            changes=changes,
        )


def _changes(
    topic: np.ndarray, time: np.ndarray, account: np.ndarray, is_event: np.ndarray
) -> Changes:
    """Actions must be sorted by topic and time. An account's actions between two events merge."""
    event_topic = topic[is_event]
    # An action is first seen by the first event that is strictly later, so ties do not see it.
    moment = np.cumsum(_starts(topic, time)) - 1
    seen_by = np.cumsum(np.bincount(moment, is_event)).astype(np.int64)[moment]
    seen = np.append(event_topic, -1)[seen_by] == topic
    topic, account, seen_by = topic[seen], account[seen], seen_by[seen]

    by_account = _stable_order(account)
    topic, account, seen_by = topic[by_account], account[by_account], seen_by[by_account]
    place = np.arange(len(account))
    count = place - np.maximum.accumulate(place * _starts(account, topic))
    first = np.flatnonzero(_starts(account, seen_by))
    merged = np.diff(first, append=len(account))

    by_event = _stable_order(seen_by[first])
    first, merged = first[by_event], merged[by_event]
    offsets = np.searchsorted(seen_by[first], np.arange(len(event_topic) + 1))
    before, after = np.log1p(count[first]), np.log1p(count[first] + merged)
    return Changes(_starts(event_topic), offsets, account[first], before, after)


def _starts(*columns: np.ndarray) -> np.ndarray:
    """Where a run of equal rows starts."""
    starts = np.ones(len(columns[0]), bool)
    starts[1:] = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return starts


def _stable_order(codes: np.ndarray) -> np.ndarray:
    """NumPy sorts by radix, in linear time, when the type is narrow."""
    return np.argsort(codes.astype(np.min_scalar_type(codes.max(initial=0))), kind="stable")


def _risk_sets(
    intervals: Intervals | None, time: np.ndarray, accounts: int
) -> tuple[np.ndarray, np.ndarray]:
    """The distinct sets of accounts at risk, and the one that holds at each time."""
    if intervals is None:
        return np.zeros(len(time), np.int64), np.ones((1, accounts), bool)
    moments, moment = np.unique(time, return_inverse=True)
    # NaN and NaT sort last, which already suits an open `until`.
    enters = np.where(np.isnan(intervals.since), 0, np.searchsorted(moments, intervals.since))
    leaves = np.maximum(enters, np.searchsorted(moments, intervals.until, side="right"))
    turns = np.unique(np.concatenate([[0], enters, leaves]))
    open_intervals = np.zeros((len(turns), accounts), np.int32)
    np.add.at(open_intervals, (np.searchsorted(turns, enters), intervals.account), 1)
    np.add.at(open_intervals, (np.searchsorted(turns, leaves), intervals.account), -1)
    risk_sets = open_intervals.cumsum(axis=0, out=open_intervals) > 0
    return np.searchsorted(turns, moment, side="right") - 1, risk_sets


def is_at_risk(data: ModelData) -> np.ndarray:
    """For each action, whether its account is at risk at its time."""
    risk_set, risk_sets = _risk_sets(data.at_risk, data.actions.time, len(data.accounts))
    return risk_sets[risk_set, data.actions.account]
