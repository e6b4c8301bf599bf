"""Check the frames that a notebook passes to `fit`, and turn them into the model's data."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api import types

from hazardrank.base.words import some
from hazardrank.errors import InputError
from hazardrank.model.data import ModelData
from hazardrank.model.events import is_at_risk

# A pandas DataFrame, or anything that `as_pandas` converts to one.
Frame: TypeAlias = Any
# The methods of polars and pyarrow, of Spark, of polars' lazy frames, and of Dask.
_CONVERTERS = ("to_pandas", "toPandas", "collect", "compute")
# The standard way out, which DuckDB and many others offer.
_ARROW_STREAM = "__arrow_c_stream__"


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


def is_frame(value: object) -> bool:
    """Whether `as_pandas` knows a way to convert it."""
    return any(hasattr(type(value), method) for method in (*_CONVERTERS, _ARROW_STREAM))


def as_pandas(frame: Frame, name: str, labels: str | None = None) -> pd.DataFrame:
    """Convert any library's frame. Call it once for each: a stream can be read only once.

    Most libraries have no index. Where one is needed, it comes from the column called `labels`.
    """
    if isinstance(frame, pd.DataFrame):
        return frame
    kind = type(frame).__name__
    try:
        converted = _converted(frame)
    except Exception as error:  # Each library has errors of its own.
        raise InputError(f"{name} is a {kind} that could not be converted: {error}") from error
    if not isinstance(converted, pd.DataFrame):
        raise InputError(
            f"{name} is a {kind}. Pass a pandas DataFrame, or a frame that converts to one, such "
            "as one from polars, pyarrow or DuckDB."
        )
    if labels and isinstance(converted.index, pd.RangeIndex):
        return require(converted, name, labels).set_index(labels)
    return converted


def _converted(frame: Frame) -> object:
    """A lazy frame takes two steps: it is computed, and then converted."""
    if isinstance(frame, pd.DataFrame | pd.Series) or not is_frame(frame):
        return frame
    method = next((method for method in _CONVERTERS if hasattr(type(frame), method)), None)
    return _converted(getattr(frame, method)() if method else pa.table(frame))


def require(frame: Frame, name: str, *columns: str, may_be_blank: int = 0) -> pd.DataFrame:
    """The frame in pandas, checked. The last `may_be_blank` columns may have missing values."""
    frame, wanted = as_pandas(frame, name), ", ".join(columns)
    for place, column in enumerate(columns):
        if (found := list(frame.columns).count(column)) != 1:
            raise InputError(
                f"{name} has {'more than one' if found else 'no'} column called {column}. "
                f"It needs {wanted}, and has {some([str(c) for c in frame.columns], 10) or 'none'}."
            )
        if frame[column].dtype == object:
            several = ~frame[column].map(types.is_hashable).astype(bool)
            refuse(
                frame[column], several, name, "Give each value a row, as DataFrame.explode does."
            )
        if place < len(columns) - may_be_blank:
            refuse(frame[column], frame[column].isna(), name, "Fill it in, or drop the row.")
    return frame


def refuse(column: pd.Series, bad: pd.Series, name: str, fix: str) -> None:
    if bad.any():
        first = column[bad.to_numpy(bool)].head(1)
        value = "missing" if first.isna().all() else repr(first.tolist()[0])
        raise InputError.at(name, f"row {first.index[0]}", f"{column.name} is {value}", fix)


def _flags(column: pd.Series) -> np.ndarray:
    if not types.is_bool_dtype(column):
        refuse(column, ~column.astype(object).isin([0, 1]), "actions", "Use True and False.")
    return column.to_numpy(bool)


def checked_times(column: pd.Series, name: str) -> pd.Series:
    """Numbers, or zoneless datetimes in UTC."""
    if column.dtype == "category":
        column = column.astype(object)
    kind = types.infer_dtype(column)
    if kind in ("datetime64", "datetime", "date"):
        return pd.to_datetime(column, utc=True).dt.tz_localize(None)
    if kind in ("timedelta64", "timedelta"):
        return pd.to_timedelta(column).dt.total_seconds()
    if kind in ("integer", "floating", "mixed-integer-float", "decimal"):
        # Whole numbers stay whole: as floats, times in nanoseconds would merge.
        return column.astype(np.int64 if kind == "integer" and column.notna().all() else float)
    raise InputError(
        f"{name} has {kind} values under {column.name}. Use numbers or datetimes; "
        "pandas.to_datetime converts text."
    )


def _default_cluster(topic: pd.Series, time: pd.Series) -> pd.Series | np.ndarray:
    """The week, from Monday, if times are datetimes, and otherwise the topic."""
    if not types.is_datetime64_dtype(time):
        return topic
    days_since_a_monday = time.to_numpy().astype("datetime64[D]").astype(np.int64) + 3
    return days_since_a_monday // 7


def _accounts(actions: pd.DataFrame, follows: pd.DataFrame) -> pd.Index:
    acting = set(actions["account"].unique())
    linked = set(follows["follower"].unique()) | set(follows["followed"].unique())
    if not acting & linked:
        raise InputError(
            f"follows names none of the accounts in actions, such as {_example(acting)!r}. "
            "Pass at least one edge, and spell accounts alike in both frames."
        )
    try:
        return pd.Index(sorted(acting | linked), tupleize_cols=False)
    except TypeError:
        raise InputError(
            "Some accounts are numbers and some are text. Use one type in actions and follows."
        ) from None


def _example(accounts: set[object]) -> str:
    return min(map(str, accounts))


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
