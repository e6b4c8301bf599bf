"""Check the frames that a user passes to `fit`, and turn them into the model's data."""

import numpy as np
import pandas as pd
from pandas.api import types

from hazardrank.base.errors import InputError
from hazardrank.base.times import WEEKLY, seconds
from hazardrank.models.frames import Frame, checked_times, refuse, require
from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.events import is_at_risk


def model_data(actions: Frame, follows: Frame, at_risk: Frame | None) -> ModelData:
    actions = require(actions, "actions", "topic", "time", "account", "is_response")
    if has_cluster := "cluster" in actions.columns:
        require(actions, "actions", "cluster")
    follows = require(follows, "follows", "follower", "followed")
    if actions.empty:
        raise InputError("actions has no rows. Pass one row for each post in each topic.")
    time = checked_times(actions["time"], "actions")
    cluster = actions["cluster"] if has_cluster else _default_cluster(actions["topic"], time)
    accounts = _accounts(actions, follows)
    checked = actions.assign(time=time, is_event=_flags(actions["is_response"]), cluster=cluster)
    if at_risk is not None:
        at_risk = _intervals(at_risk, accounts, time)
    data = ModelData.encode(accounts, checked, follows, at_risk)
    if data.at_risk is not None:
        data = data.scoring(is_at_risk(data))
    if not data.actions.is_event.any():
        while_at_risk = "" if at_risk is None else " while its account is at risk"
        raise InputError(
            f"No action is a response{while_at_risk}, so there is nothing to fit. "
            "Set is_response to True for retweets, quotes, replies and mentions."
        )
    return data


def _flags(column: pd.Series) -> np.ndarray:
    if not types.is_bool_dtype(column):
        refuse(column, ~column.astype(object).isin([0, 1]), "actions", "Use True and False.")
    return column.to_numpy(bool)


def _default_cluster(topic: pd.Series, time: pd.Series) -> pd.Series | np.ndarray:
    """The week, from Monday, if times are datetimes, and otherwise the topic."""
    return WEEKLY.number(seconds(time)) if types.is_datetime64_dtype(time) else topic


def _accounts(actions: pd.DataFrame, follows: pd.DataFrame) -> pd.Index:
    acting = set(actions["account"].unique())
    linked = set(follows["follower"].unique()) | set(follows["followed"].unique())
    if not acting & linked:
        raise InputError(
            f"follows names none of the accounts in actions, such as {min(map(str, acting))!r}. "
            "Pass at least one edge, and spell each account the same way in both frames."
        )
    try:
        return pd.Index(sorted(acting | linked), tupleize_cols=False)
    except TypeError:
        raise InputError(
            "Some accounts are numbers and some are text. Use one type in actions and follows."
        ) from None


def _intervals(at_risk: Frame, accounts: pd.Index, time: pd.Series) -> pd.DataFrame:
    """The given periods, and an open one for each account that has none."""
    at_risk = require(at_risk, "at_risk", "account", "since", "until", may_be_blank=2)
    unknown = ~at_risk["account"].isin(accounts)
    refuse(at_risk["account"], unknown, "at_risk", "Name only accounts of actions or follows.")
    dated = types.is_datetime64_dtype(time)
    ends = {}
    for end in ("since", "until"):
        if at_risk[end].isna().all():
            ends[end] = pd.Series(None, at_risk.index, time.dtype if dated else float, end)
            continue
        ends[end] = checked_times(at_risk[end], "at_risk")
        if types.is_datetime64_dtype(ends[end]) != dated:
            raise InputError(
                f"at_risk's {end} and actions' time must both be numbers, or both be datetimes."
            )
    refuse(ends["since"], ends["since"] > ends["until"], "at_risk", "It is after until; swap them.")
    others = pd.DataFrame({"account": accounts[~accounts.isin(at_risk["account"])]})
    return pd.concat([at_risk[["account"]].assign(**ends), others])
