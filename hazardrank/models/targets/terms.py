"""The terms that a user can name. To add one, add a row to one of the three tables, and a test.

In every description the sender j considers a candidate i, which the meanings call "that account".
"""

import re
from collections.abc import Callable
from difflib import get_close_matches
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.words import some
from hazardrank.models.targets.data import PAIR, RECEIVER, SENDER, Observed, Reader, Term, TermError
from hazardrank.models.targets.history import Cells, History


class _OfHistory(NamedTuple):
    """`reader` is given sender × receiver: ties of 0 or 1, or with a half-life, fading counts."""

    reader: Callable[[History], Reader]
    meaning: str
    counted: str  # what a fading count counts
    depends_on: frozenset[str] = PAIR


class _OfFollows(NamedTuple):
    """`reader` is given follower × followed."""

    reader: Callable[[History], Reader]
    meaning: str
    depends_on: frozenset[str] = PAIR


class _OfAttribute(NamedTuple):
    """`compare` is given the sender's value and the candidate's.

    A term of one account has `of_category`: its meaning for one category of the attribute.
    """

    compare: Callable[[np.ndarray, np.ndarray], np.ndarray]
    meaning: str
    numeric: bool
    depends_on: frozenset[str] = PAIR
    of_category: str = ""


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
        RECEIVER,
    ),
    "activity": _OfHistory(
        lambda named: named.transposed().column_totals().read,
        "each account answered before by that account",
        "the answers given by that account",
        RECEIVER,
    ),
}
_OF_FOLLOWS = {
    "follows": _OfFollows(lambda edges: edges.read, "following that account"),
    "followed_by": _OfFollows(
        lambda edges: edges.transposed().read, "being followed by that account"
    ),
    "followers": _OfFollows(
        lambda edges: edges.column_totals().read, "each follower of that account", RECEIVER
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
        lambda own, other: other,
        "each unit of that account’s {}",
        numeric=True,
        depends_on=RECEIVER,
        of_category="that account’s {} being {}",
    ),
    "sender": _OfAttribute(
        lambda own, other: own,
        "each unit of the sender’s {}",
        numeric=True,
        depends_on=SENDER,
        of_category="the sender’s {} being {}",
    ),
}
# In a model of who sends next, the candidates are senders, and only these terms have a meaning.
_OF_SENDERS = ("popularity", "activity", "followers", "sender")
# More categories than this are probably names or ids.
_MOST_CATEGORIES = 30

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}
_TERM = re.compile(r"\s*(\w+)\s*(?:\((.*)\))?\s*", re.DOTALL)
_MEMORY = re.compile(rf"(window|half_life)\s*=\s*(\d+\.?\d*|\.\d+)\s*({'|'.join(_SECONDS)})")


def named_terms(text: str, observed: Observed, of_senders: bool = False) -> list[Term]:
    """The terms that are written as "inertia", "same(party)" or "sender(age):receiver(group)".

    There are several if an attribute has categories. With `of_senders`, the candidates are the
    accounts that may send next.
    """
    parts = _factors(text)
    if len(parts) == 1:
        return _simple_terms(text, observed, of_senders)
    try:
        factors = [_simple_terms(part.strip(), observed, of_senders) for part in parts]
    except TermError as error:
        raise TermError(text, f"holds {error.term}, which {error.problem}", error.fix) from None
    products = [reduce(_product, terms) for terms in product(*factors)]
    has_categories = any(
        terms[0].name != part.strip() for terms, part in zip(factors, parts, strict=True)
    )
    return products if has_categories else [products[0]._replace(name=text)]


def _factors(text: str) -> list[str]:
    """Split at each colon that is outside brackets."""
    depth, parts = 0, [""]
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == ":" and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return parts


def _product(first: Term, second: Term) -> Term:
    def read(cells: Cells, out: np.ndarray) -> None:
        first.read(cells, out)
        second.read(cells, other := np.empty_like(out))
        out *= other

    return Term(
        f"{first.name}:{second.name}",
        read,
        f"{first.meaning}, together with {second.meaning}",
        depends_on=first.depends_on | second.depends_on,
        memory=min(first.memory, second.memory),
    )


def _simple_terms(text: str, observed: Observed, of_senders: bool) -> list[Term]:
    written = _TERM.fullmatch(text)
    name, argument = (written[1], (written[2] or "").strip()) if written else (text, "")
    known = _OF_SENDERS if of_senders else (*_OF_HISTORY, *_OF_FOLLOWS, *_OF_ATTRIBUTE)
    if name not in known:
        spelled = [f"{each}(ATTRIBUTE)" if each in _OF_ATTRIBUTE else each for each in known]
        guess = "".join(f"Did you mean {near}? " for near in get_close_matches(name, spelled, 1))
        problem = f"is not a known term{' of who sends next' * of_senders}"
        raise TermError(text or '""', problem, f"{guess}Use {', '.join(spelled)}.")
    if name in _OF_HISTORY:
        return [_history_term(text, _OF_HISTORY[name], argument, observed)]
    if name in _OF_ATTRIBUTE:
        kind = _OF_ATTRIBUTE["receiver" if of_senders else name]
        return _attribute_terms(text, name, kind, argument, observed.attributes)
    if argument:
        raise TermError(text, "takes nothing in brackets", f"Write {name}.")
    if not len(observed.follows.follower):
        problem = "needs follow edges between the accounts, and there are none"
        raise TermError(text, problem, "Supply them, or drop the term.")
    reader, meaning, depends_on = _OF_FOLLOWS[name]
    return [Term(text, reader(observed.following), meaning, True, depends_on)]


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
        return Term(text, kind.reader(named.ties()), kind.meaning, True, kind.depends_on)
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
        read = kind.reader(named.over_window(seconds).ties())
        return Term(text, read, meaning, True, kind.depends_on, seconds)
    fading = History(*observed.choices, named.shape, half_life=seconds)
    meaning = f"each 2.7-fold rise in one plus {kind.counted} (with a half-life of {length})"
    return Term(text, logged(kind.reader(fading)), meaning, False, kind.depends_on, seconds)


def _attribute_terms(
    text: str, word: str, kind: _OfAttribute, name: str, attributes: pd.DataFrame
) -> list[Term]:
    """`word` is how the user wrote the kind of term."""

    def term(label: str, values: np.ndarray, meaning: str, whole: bool) -> Term:
        def read(cells: Cells, out: np.ndarray) -> None:
            out[:] = kind.compare(values[cells.row, None], values[cells.columns])

        return Term(label, read, meaning, whole, kind.depends_on)

    given = _attribute(text, name, attributes)
    if not kind.numeric:
        return [term(text, pd.factorize(given)[0], kind.meaning.format(name), True)]
    numbers = pd.to_numeric(given.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    if not len(bad := given[~np.isfinite(numbers)]):
        return [term(text, numbers, kind.meaning.format(name), False)]
    # A column that is mostly numbers has a mistake in it, and is not a set of categories.
    if not kind.of_category or 2 * len(bad) <= len(given):
        problem = f"needs numbers, and the {name} of {bad.index[0]} is {str(bad.iloc[0])!r}"
        raise TermError(text, problem, f"Use numbers, or same({name}) for categories.")
    codes, (reference, *others) = pd.factorize(
        given if given.dtype == "category" else given.astype(str), sort=True
    )
    if not 0 < len(others) < _MOST_CATEGORIES:
        problem = f"needs 2 to {_MOST_CATEGORIES} categories, and {name} has {len(others) + 1:,}"
        raise TermError(text, problem, "Merge some categories, or drop the term.")
    return [
        term(
            f"{word}({name}={category})",
            codes == code,
            kind.of_category.format(name, f"{category} rather than {reference}"),
            True,
        )
        for code, category in enumerate(others, 1)
    ]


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
