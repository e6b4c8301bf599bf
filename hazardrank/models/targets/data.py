"""What terms are computed from, with accounts as numbers and times as seconds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.models.targets.history import Cells, History

# Fills an array with a term's values. In the cells, rows are senders and columns are candidates.
Reader = Callable[[Cells, np.ndarray], None]


class Term(NamedTuple):
    name: str
    read: Reader
    # What one more unit of it is, as the subject of "multiplies the odds by".
    meaning: str = ""
    # Whether its values are small whole numbers, which single precision holds exactly.
    whole: bool = False


class TermError(InputError):
    """A term that cannot be estimated. The message starts with the term, as it was written."""

    def __init__(self, term: str, problem: str, fix: str) -> None:
        super().__init__(f"{term} {problem}. {fix}")
        self.term, self.problem, self.fix = term, problem, fix

    def __reduce__(self) -> tuple[type, tuple[str, str, str]]:
        return type(self), (self.term, self.problem, self.fix)


class Choices(NamedTuple):
    """One entry an event and an account that it names, in order of time."""

    time: np.ndarray
    sender: np.ndarray
    receiver: np.ndarray


class Follows(NamedTuple):
    """One entry an edge. `since` is minus infinity for one that has always been there."""

    since: np.ndarray
    follower: np.ndarray
    followed: np.ndarray


@dataclass(frozen=True)
class Observed:
    """`attributes` has a row for each account, in the order of their numbers."""

    attributes: pd.DataFrame
    choices: Choices
    follows: Follows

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
