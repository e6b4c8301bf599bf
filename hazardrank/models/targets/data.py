"""What terms are computed from, with accounts as numbers and times as seconds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.models.targets.history import Cells, History

# Fills an array with a term's values. In the cells, rows are senders and columns are candidates.
Reader = Callable[[Cells, np.ndarray], None]
SENDER, RECEIVER = frozenset({"sender"}), frozenset({"receiver"})
PAIR = SENDER | RECEIVER


class Term(NamedTuple):
    name: str
    read: Reader
    # What one more unit of it is, as the subject of "multiplies the odds by".
    meaning: str = ""
    # Whether its values are small whole numbers, which single precision holds exactly.
    whole: bool = False
    # The accounts on which its value depends.
    depends_on: frozenset[str] = PAIR
    # Its window or half-life in seconds, if it forgets.
    memory: float = inf

    @property
    def is_of_pair(self) -> bool:
        return self.depends_on == PAIR


class TermError(InputError):
    """A term that cannot be estimated. The message starts with the term, as it was written."""

    def __init__(self, term: str, problem: str, fix: str) -> None:
        super().__init__(f"{term} {problem}. {fix}")
        self.term, self.problem, self.fix = term, problem, fix

    def __reduce__(self) -> tuple[type, tuple[str, str, str]]:
        return type(self), (self.term, self.problem, self.fix)


class Choices(NamedTuple):
    """One entry per event and account that it names, in order of time."""

    time: np.ndarray
    sender: np.ndarray
    receiver: np.ndarray


class Follows(NamedTuple):
    """One entry per edge. `since` is minus infinity for one that has always been there."""

    since: np.ndarray
    follower: np.ndarray
    followed: np.ndarray


class Presence(NamedTuple):
    """One entry per period in which an account is present. Both ends are included."""

    account: np.ndarray
    since: np.ndarray
    until: np.ndarray


@dataclass(frozen=True)
class Observed:
    """`attributes` has a row for each account, in the order of their numbers."""

    attributes: pd.DataFrame
    choices: Choices
    follows: Follows
    presence: Presence | None = None  # None if every account is always present

    @property
    def size(self) -> int:
        return len(self.attributes)

    @cached_property
    def named(self) -> History:
        """Sender × receiver: how often the one has named the other."""
        return History(*self.choices, (self.size, self.size))

    @cached_property
    def following(self) -> History:
        """Follower × followed: 1 from the edge's own moment on."""
        since, follower, followed = self.follows
        just_before = np.nextafter(since, -np.inf)
        return History(just_before, follower, followed, (self.size, self.size)).ties()

    def is_absent(self, cells: Cells) -> np.ndarray:
        """Times × candidates: whether the candidate is outside all its periods of presence."""
        present = np.ones(cells.shape, np.float32)
        if self._present is not None:
            self._present.read(cells, present)
        return present == 0

    def cannot_be_named(self, cells: Cells) -> np.ndarray:
        return (cells.columns == cells.row[:, None]) | self.is_absent(cells)

    @cached_property
    def choices_at_risk(self) -> Choices:
        """The choices whose receiver was present. The others still count in the terms."""
        time, sender, receiver = self.choices
        absent = self.is_absent(Cells(time, sender, receiver[:, None]))[:, 0]
        return Choices(*(column[~absent] for column in self.choices))

    @cached_property
    def _present(self) -> History | None:
        if self.presence is None:
            return None
        account, since, until = self.presence
        time = np.append(np.nextafter(since, -np.inf), until)
        change, row = np.repeat([1.0, -1.0], len(account)), np.zeros(len(time), int)
        return History(time, row, np.tile(account, 2), (1, self.size), change)
