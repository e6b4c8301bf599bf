"""The terms that a user can name. To add one, add a row to one of the three tables, and a test.

In every description the sender j weighs up a candidate i, which the meanings call "that account".
"""

import re
from collections.abc import Callable
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.words import some
from hazardrank.models.targets.data import Observed, Reader, Term, TermError
from hazardrank.models.targets.history import Cells, History


class _OfHistory(NamedTuple):
    """`reader` is given sender × receiver: ties of 0 or 1, or with a half-life, fading counts."""

    reader: Callable[[History], Reader]
    meaning: str
    counted: str  # what a fading count counts


class _OfFollows(NamedTuple):
    """`reader` is given follower × followed."""

    reader: Callable[[History], Reader]
    meaning: str


class _OfAttribute(NamedTuple):
    """`compare` is given the sender's value and the candidate's."""

    compare: Callable[[np.ndarray, np.ndarray], np.ndarray]
    meaning: str
    numeric: bool


_OF_HISTORY = {
    "inertia": _OfHistory(
        lambda named: named.read,
        "having answered that account before",
        "the sender’s answers to that account",
    ),
    "reciprocity": _OfHistory(
        lambda named: named.transposed().read,
        "having been answered by that account before",
        "that account’s answers to the sender",
    ),
    "transitivity": _OfHistory(
        lambda named: named.read_two_paths,
        "each third account that the sender has answered and that has answered that account",
        "chains of two answers that lead from the sender to that account",
    ),
    "popularity": _OfHistory(
        lambda named: named.column_totals().read,
        "each account that has answered that account before",
        "the answers received by that account",
    ),
    "activity": _OfHistory(
        lambda named: named.transposed().column_totals().read,
        "each account answered before by that account",
        "the answers given by that account",
    ),
}
_OF_FOLLOWS = {
    "follows": _OfFollows(lambda edges: edges.read, "following that account"),
    "followed_by": _OfFollows(
        lambda edges: edges.transposed().read, "being followed by that account"
    ),
}
_OF_ATTRIBUTE = {
    "same": _OfAttribute(np.equal, "having the same {} as that account", numeric=False),
    "difference": _OfAttribute(
        lambda own, other: np.abs(own - other),
        "each unit by which the two accounts differ in {}",
        numeric=True,
    ),
    "receiver": _OfAttribute(
        lambda own, other: other, "each unit of that account’s {}", numeric=True
    ),
}

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}
_TERM = re.compile(r"\s*(\w+)\s*(?:\((.*)\))?\s*", re.DOTALL)
_MEMORY = re.compile(rf"(window|half_life)\s*=\s*(\d+\.?\d*|\.\d+)\s*({'|'.join(_SECONDS)})")


def named_term(text: str, observed: Observed) -> Term:
    """The term that is written as "inertia", "same(party)" or "popularity(half_life=30d)"."""
    written = _TERM.fullmatch(text)
    name, argument = (written[1], (written[2] or "").strip()) if written else (text, "")
    if name in _OF_HISTORY:
        return _history_term(text, _OF_HISTORY[name], argument, observed)
    if name in _OF_ATTRIBUTE:
        return _attribute_term(text, _OF_ATTRIBUTE[name], argument, observed.attributes)
    if name in _OF_FOLLOWS:
        if argument:
            raise TermError(text, "takes nothing in brackets", f"Write {name}.")
        if not len(observed.follows.follower):
            problem = "needs follow edges between the accounts, and there are none"
            raise TermError(text, problem, "Supply them, or drop the term.")
        reader, meaning = _OF_FOLLOWS[name]
        return Term(text, reader(observed.following), meaning, whole=True)
    known = [*_OF_HISTORY, *_OF_FOLLOWS, *(f"{name}(ATTRIBUTE)" for name in _OF_ATTRIBUTE)]
    guess = "".join(f"Did you mean {near}? " for near in get_close_matches(name, known, 1))
    raise TermError(text or '""', "is not a known term", f"{guess}Use {', '.join(known)}.")


def matrix_term(name: str, matrix: pd.DataFrame, accounts: pd.Index) -> Term:
    """A user's own term: senders in the rows, receivers in the columns, any diagonal."""
    for side, labels in (("row", matrix.index), ("column", matrix.columns)):
        for problem, bad in (
            ("more than one", labels[labels.duplicated()]),
            ("no", accounts[~accounts.isin(labels)]),
        ):
            if len(bad):
                fix = "Give the matrix one row and one column for each account."
                raise TermError(name, f"has {problem} {side} for {some([*map(str, bad)])}", fix)
    values = matrix.reindex(index=accounts, columns=accounts).apply(pd.to_numeric, errors="coerce")
    pairs = values.to_numpy(float, copy=True, na_value=np.nan)
    np.fill_diagonal(pairs, 0)
    if len(bad_pairs := np.argwhere(~np.isfinite(pairs))):
        sender, receiver = accounts[bad_pairs[0]]
        problem = f"has a missing value, or no number, in row {sender}, column {receiver}"
        raise TermError(name, problem, "Give every pair a number.")

    def read(cells: Cells, out: np.ndarray) -> None:
        out[:] = pairs[cells.row[:, None], cells.columns]

    return Term(name, read, f"each unit of {name}")


def logged(read: Reader) -> Reader:
    """log(1 + count)."""

    def read_log(cells: Cells, out: np.ndarray) -> None:
        read(cells, out)
        # Unlike log1p, log uses vector instructions on most processors.
        np.log(np.add(out, 1, out=out), out=out)

    return read_log


def _history_term(text: str, kind: _OfHistory, argument: str, observed: Observed) -> Term:
    named = observed.named
    if not argument:
        return Term(text, kind.reader(named.ties()), kind.meaning, whole=True)
    memory = _MEMORY.fullmatch(argument)
    if not memory or not (seconds := float(memory[2]) * _SECONDS[memory[3]]):
        fix = (
            "Give either a window or a half-life above zero, as in window=5min or half_life=30d. "
            f"The units are {', '.join(_SECONDS)}."
        )
        raise TermError(text, "cannot be read", fix)
    length = f"{memory[2]} {memory[3]}"
    if memory[1] == "window":
        meaning = f"{kind.meaning} (within the last {length})"
        return Term(text, kind.reader(named.over_window(seconds).ties()), meaning, whole=True)
    fading = History(*observed.choices, named.shape, half_life=seconds)
    meaning = f"each 2.7-fold rise in one plus {kind.counted} (with a half-life of {length})"
    return Term(text, logged(kind.reader(fading)), meaning)


def _attribute_term(text: str, kind: _OfAttribute, name: str, attributes: pd.DataFrame) -> Term:
    given = _attribute(text, name, attributes)
    if kind.numeric:
        numbers = pd.to_numeric(given.astype(object), errors="coerce")
        values = numbers.to_numpy(float, na_value=np.nan)
        if len(bad := given[~np.isfinite(values)]):
            problem = f"needs numbers, and the {name} of {bad.index[0]} is {str(bad.iloc[0])!r}"
            raise TermError(text, problem, f"Use numbers, or same({name}) for categories.")
    else:
        values = pd.factorize(given)[0].astype(np.int32)

    def read(cells: Cells, out: np.ndarray) -> None:
        out[:] = kind.compare(values[cells.row, None], values[cells.columns])

    return Term(text, read, kind.meaning.format(name), whole=not kind.numeric)


def _attribute(text: str, name: str, attributes: pd.DataFrame) -> pd.Series:
    columns = [str(column) for column in attributes.columns]
    if (found := columns.count(name)) != 1:
        problem = f"names {'more than one' if found else 'no'} attribute of the accounts"
        fix = f"They have {some(columns, 20)}." if columns else "They have none; supply them."
        raise TermError(text, problem, fix)
    given = attributes.iloc[:, columns.index(name)]
    if len(blank := given.index[given.isna()]):
        problem = f"needs every account’s {name}, which is missing for {some([*map(str, blank)])}"
        fill = 'Fill it in (for same, a value such as "none" will do), or drop the term.'
        raise TermError(text, problem, fill)
    return given
