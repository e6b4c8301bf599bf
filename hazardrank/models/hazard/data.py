"""What the model is fitted to, with accounts and topics as numbers."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse

from hazardrank.models.frames import positions


class Actions(NamedTuple):
    """One entry per action, in the order of the frame that they came from."""

    topic: np.ndarray
    time: np.ndarray  # numbers, or datetime64[ns] in UTC
    account: np.ndarray
    is_event: np.ndarray
    cluster: np.ndarray  # events of one cluster may depend on each other


class Intervals(NamedTuple):
    """One entry per period in which an account can respond. Both ends are included."""

    account: np.ndarray
    since: np.ndarray  # of the type of the actions' times; NaN or NaT is an open end
    until: np.ndarray


@dataclass(frozen=True)
class ModelData:
    """`network` is L: L[i, j] = 1 when j follows i. Without `at_risk`, all are always at risk."""

    accounts: pd.Index
    network: sparse.csr_array
    actions: Actions
    at_risk: Intervals | None = None

    @classmethod
    def encode(
        cls,
        accounts: pd.Index,
        actions: pd.DataFrame,
        follows: pd.DataFrame,
        at_risk: pd.DataFrame | None = None,
    ) -> Self:
        """Encode validated frames, which name only `accounts`, as integer arrays.

        actions: topic, time, account, is_event, cluster. follows: follower, followed.
        at_risk: account, since, until.
        """
        coded = Actions(
            pd.factorize(actions["topic"], sort=True)[0],
            _times(actions["time"]),
            positions(accounts, actions["account"]),
            actions["is_event"].to_numpy(bool),
            pd.factorize(actions["cluster"], sort=True)[0],
        )
        intervals = None
        if at_risk is not None:
            ends = _times(at_risk["since"]), _times(at_risk["until"])
            intervals = Intervals(positions(accounts, at_risk["account"]), *ends)
        return cls(accounts, follow_network(accounts, follows), coded, intervals)

    @classmethod
    def without_actions(cls, accounts: pd.Index, follows: pd.DataFrame) -> Self:
        none = np.zeros(0, np.int64)
        actions = Actions(none, none.astype("datetime64[ns]"), none, none.astype(bool), none)
        return cls(accounts, follow_network(accounts, follows), actions)

    def mean_activity(self, weeks: int | None = None) -> np.ndarray:
        """M̄, by account: its actions per topic or, given a number of `weeks`, per week."""
        divisor = len(np.unique(self.actions.topic)) if weeks is None else weeks
        return np.bincount(self.actions.account, minlength=len(self.accounts)) / max(divisor, 1)

    def scoring(self, chosen: np.ndarray) -> Self:
        """The same data with only the events among the `chosen` actions. All still count in M."""
        is_event = self.actions.is_event & chosen
        return replace(self, actions=self.actions._replace(is_event=is_event))


def follow_network(accounts: pd.Index, follows: pd.DataFrame) -> sparse.csr_array:
    """L, with repeated edges counted once and without accounts that follow themselves."""
    followed = positions(accounts, follows["followed"])
    follower = positions(accounts, follows["follower"])
    other = followed != follower
    edges = np.ones(other.sum()), (followed[other], follower[other])
    network = sparse.csr_array(edges, shape=(len(accounts),) * 2)
    network.sum_duplicates()
    network.data[:] = 1
    return network


def _times(times: pd.Series) -> np.ndarray:
    values = times.to_numpy()
    if values.dtype.kind != "M":
        return values
    # A far-off date such as 9999-12-31, which stands for "never", would overflow in nanoseconds.
    first, last = np.array(["1678", "2262"], values.dtype)
    return np.clip(values, first, last).astype("datetime64[ns]")
