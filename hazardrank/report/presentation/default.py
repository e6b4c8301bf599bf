"""The parts of a measure's presentation, with defaults that need only its value and its rank."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd

from hazardrank.base.times import Step
from hazardrank.base.words import number
from hazardrank.measures import Measure
from hazardrank.report.first_place import FirstPlace
from hazardrank.report.results import Results, Window


class Column(NamedTuple):
    """A column of the table of every account. `cell` is given a row of influence.csv."""

    heading: str
    cell: Callable[[Any], str]
    align: str = "r"  # See `Table.align`.

    @classmethod
    def of_numbers(cls, heading: str, column: str, digits: int = 0) -> "Column":
        return cls(heading, lambda row: number(getattr(row, column), digits))


class RankingFigure(NamedTuple):
    """What the figure of a window's top accounts shows."""

    name: str
    title: str
    caption: str
    axis_label: str
    column: str  # The column of influence.csv on the x axis.
    scale: Literal["value", "rank", "share"] = "value"
    interval: tuple[str, str] | None = None  # The columns with its lower and upper end.


class History(NamedTuple):
    """A measure over time."""

    values: pd.DataFrame  # One row per step and one column per account.
    step: Step
    axis_label: str
    remark: str
    # For shares of a total: the responses in each step, which weight the mean of several steps.
    responses: pd.Series | None = None


@dataclass(frozen=True)
class Presentation:
    """In these methods, `rows` and `ranked` hold rows of influence.csv, and `row` is one row."""

    measure: Measure

    def introduction(self) -> str:
        """The measure's name in a sentence that mentions it after the lead measure."""
        return self.measure.in_prose

    def value(self, row: Any) -> str:
        return number(getattr(row, self.measure.name), self.measure.digits)

    def columns(self, results: Results, window: Window, rows: pd.DataFrame) -> list[Column]:
        """Its columns in the table of every account. If it leads, the first must be its rank."""
        return [
            Column.of_numbers(f"Rank by {self.measure.in_prose}", str(self.measure.rank)),
            Column(self.measure.label, self.value),
        ]

    def notes(self, results: Results, window: Window, rows: pd.DataFrame) -> Iterable[str]:
        """Sentences under that table."""
        return ()

    def terminal_columns(self) -> dict[str, str]:
        """If it leads: the headings after rank and account, each with a format for a row."""
        return {self.measure.label: f"{{{self.measure.name}:,.{self.measure.digits}f}}"}

    def figure(self, results: Results) -> RankingFigure:
        measure = self.measure
        return RankingFigure(
            f"ranks-by-{measure.name}",
            f"Rank by {measure.in_prose}",
            f"Accounts are ranked by {measure.in_prose}, {measure.meaning}.",
            measure.label,
            measure.name,
        )

    def history(self, results: Results) -> History | None:
        """None leaves out the figures over time. A plain measure has only one value per window."""
        return None

    def mark_sizes(self, rows: pd.DataFrame) -> pd.Series:
        """If it leads: the size of each account's mark in the network, from 0 to 1."""
        values = rows[self.measure.name].clip(lower=0)
        return (values / values.max()).fillna(0)

    def about_leader(self, name: str, row: Any) -> Iterable[str]:
        """If it leads: sentences about the first account, for "Who leads?"."""
        return ()

    def first_place(self, results: Results, ranked: pd.DataFrame) -> FirstPlace:
        """If it leads: how certain first place is. Without intervals, that is unknown."""
        return FirstPlace("unknown")

    def about_certainty(self, results: Results, ranked: pd.DataFrame) -> Iterable[str]:
        """The evidence behind `first_place`, for "How sure is that?"."""
        return ()
