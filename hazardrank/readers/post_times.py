"""The column, or columns, in which a table says when each post was made."""

import re
from collections.abc import Callable
from contextlib import suppress
from operator import itemgetter

from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.date_columns import DateColumns
from hazardrank.readers.decoding.times import spelling
from hazardrank.readers.decoding.values import BadRecord
from hazardrank.readers.settings import how_to_set

_BARE_CLOCK = re.compile(r"\s*\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?(?: ?[A-Z+-]\S*)?\s*")
# Since November 2010 an id of X is the milliseconds from this moment, followed by 22 other bits.
_ID_EPOCH_MS = 1_288_834_974_657
_QUARTER_HOUR = 900
_WIDEST_OFFSET_HOURS = 14


class TimeColumns(DateColumns):
    """One column, or a date and a time of day, perhaps with a zone, in columns of their own."""

    def __init__(self, table: Table, sample: list[list[str]]) -> None:
        day, *rest = _columns(table, sample)
        super().__init__(table, [day])
        self.written: Callable[[list[str]], str] = (
            (lambda cells: _joined(cells[day], [cells[i] for i in rest]))
            if rest
            else itemgetter(day)
        )

    def check_zone(self, posts: list[tuple[str, list[str]]]) -> None:
        """Compare some rows' times with those in their ids, which exposes unmarked local times."""
        shifts = []
        for post_id, cells in posts:
            with suppress(BadRecord):
                written = self.written(cells)
                if re.fullmatch("[0-9]{17,19}", post_id) and spelling(written).clock is not None:
                    posted = ((int(post_id) >> 22) + _ID_EPOCH_MS) / 1000
                    shifts.append(self.time(0, written).timestamp() - posted)
        if shifts and all(map(_is_offset, shifts)):
            self.source.warn(
                f"its times are {round(shifts[0] / _QUARTER_HOUR) / 4:+g} hours from those that "
                "its ids hold, so they are probably in another time zone. Name it, as in "
                f"{how_to_set('timezone', 'America/New_York')}."
            )


def _columns(table: Table, sample: list[list[str]]) -> list[int]:
    first = table.require("time", "the time of a post")
    clocks = [
        i
        for i in [*table.find_all("clock"), first]
        if any(_BARE_CLOCK.fullmatch(cells[i]) for cells in sample)
    ]
    days = [i for i in [*table.find_all("date"), first] if i not in clocks]
    if not (clocks and days):
        return [first]
    for column in (first, days[0]):
        if any(_is_whole_time(cells[column]) for cells in sample):
            return [column]
    return [days[0], clocks[0], *table.named("timezone")[:1]]


def _is_whole_time(cell: str) -> bool:
    try:
        _, clock, zone = spelling(cell)
    except BadRecord:
        return False
    return bool(clock) and (zone in ("Z", "UTC") or not isinstance(zone, str))


def _joined(day: str, rest: list[str]) -> str:
    # A workbook's date is a time at midnight.
    return " ".join([re.sub("[T ]00:00:00$", "", day), *rest]) if rest[0].strip() else ""


def _is_offset(seconds: float) -> bool:
    """Whether a shift is that of a time zone, give or take the seconds that a spreadsheet drops."""
    quarters = round(seconds / _QUARTER_HOUR)
    return (
        0 < abs(quarters) <= 4 * _WIDEST_OFFSET_HOURS
        and abs(seconds - quarters * _QUARTER_HOUR) <= 61
    )
