"""Check the frames that a notebook passes to `fit_targets`, and encode them as arrays."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd
from pandas.api import types

from hazardrank.base.errors import InputError
from hazardrank.base.words import some
from hazardrank.models.frames import (
    Frame,
    as_pandas,
    checked_times,
    is_frame,
    positions,
    refuse,
    require,
)
from hazardrank.models.targets.data import Choices, Follows, Observed, Term, TermError
from hazardrank.models.targets.terms import matrix_term, named_term

# As seconds this is the year 5138, so a larger number is in some finer unit.
_MOST_SECONDS = 1e11


def encode(events: Frame, accounts: Frame | None, follows: Frame | None) -> Observed:
    """Times become seconds since 1970. Events that name their own sender are left out."""
    events = require(events, "events", "sender", "receiver", "time")
    if follows is None:
        follows = pd.DataFrame({"follower": [], "followed": []})
    follows = require(follows, "follows", "follower", "followed")
    attributes = _attributes(accounts, events, follows)
    sender, receiver = (positions(attributes.index, events[end]) for end in ("sender", "receiver"))
    for end, codes in (("sender", sender), ("receiver", receiver)):
        fix = "Give it a row in accounts, which must be indexed by account, or drop the event."
        refuse(events[end], pd.Series(codes < 0), "events", fix)
    if not len(rows := np.flatnonzero(sender != receiver)):
        raise InputError(
            "events has no row in which one account names another, so there is nothing to fit."
        )
    time, dated = _seconds(events["time"], "events")
    rows = rows[np.argsort(time[rows], kind="stable")]
    choices = Choices(time[rows], sender[rows], receiver[rows])
    return Observed(attributes, choices, _edges(follows, attributes.index, dated))


def terms_of(terms: object, observed: Observed) -> list[Term]:
    form = 'Pass a list of names, such as ["inertia"], and of pairs (name, DataFrame).'
    if isinstance(terms, str):
        terms = [terms]
    if not isinstance(terms, Iterable) or isinstance(terms, dict | set | pd.DataFrame):
        raise InputError(f"terms is a {type(terms).__name__}. {form}")
    made: dict[str, Term] = {}
    for given in terms:
        match given:
            case str():
                term = named_term(given, observed)
            case (str(name), matrix) if is_frame(matrix):
                accounts = observed.attributes.index
                term = matrix_term(name, _matrix(matrix, name, accounts), accounts)
            case _:
                raise InputError(f"Term {len(made) + 1} is a {type(given).__name__}. {form}")
        if made.setdefault(term.name, term) is not term:
            raise TermError(term.name, "is given twice", "Drop one.")
    if not made:
        raise InputError(f"terms is empty. {form}")
    return list(made.values())


def _matrix(given: Frame, name: str, accounts: pd.Index) -> pd.DataFrame:
    """Outside pandas, a column's name is text even if its account is a number."""
    matrix = as_pandas(given, f"The matrix of {name}", labels="sender")
    return matrix if matrix is given else matrix.rename(columns={str(a): a for a in accounts})


def _attributes(
    accounts: Frame | None, events: pd.DataFrame, follows: pd.DataFrame
) -> pd.DataFrame:
    if accounts is None:
        ends = events["sender"], events["receiver"], follows["follower"], follows["followed"]
        names = {name for end in ends for name in end.unique()}
        if len({isinstance(name, str) for name in names}) > 1:
            raise InputError("Some accounts are numbers and some are text. Use one type for all.")
        return pd.DataFrame(index=pd.Index(sorted(names), tupleize_cols=False))
    accounts = as_pandas(accounts, "accounts", labels="account")
    if len(twice := accounts.index[accounts.index.duplicated()]):
        raise InputError(
            f"accounts has more than one row for {some([*map(str, twice)])}. Keep one."
        )
    return accounts


def _edges(follows: pd.DataFrame, accounts: pd.Index, dated: bool) -> Follows:
    """Those between two of the accounts."""
    since = np.full(len(follows), -np.inf)
    if "since" in follows and (known := follows["since"].notna().to_numpy()).any():
        since[known], edges_dated = _seconds(follows["since"][known], "follows")
        if edges_dated != dated:
            raise InputError(
                "follows' since and events' time must both be numbers, or both be datetimes."
            )
    follower, followed = (positions(accounts, follows[end]) for end in ("follower", "followed"))
    inside = (follower >= 0) & (followed >= 0)
    return Follows(since[inside], follower[inside], followed[inside])


def _seconds(column: pd.Series, name: str) -> tuple[np.ndarray, bool]:
    """And whether they were dates. Text is read only as ISO 8601, which has no second reading."""
    if types.is_string_dtype(column):
        with suppress(ValueError):
            column = pd.to_datetime(column, format="ISO8601", utc=True)
        refuse(column, column.isna(), name, "Fill it in, or drop the row.")
    times = column if types.is_datetime64_dtype(column) else checked_times(column, name)
    if types.is_datetime64_dtype(times):
        return times.to_numpy("datetime64[us]").astype(np.int64) / 1e6, True
    fix = "Numbers are read as seconds; pandas.to_datetime(..., unit=...) converts other units."
    refuse(column, times.abs() > _MOST_SECONDS, name, fix)
    return times.to_numpy(float), False
