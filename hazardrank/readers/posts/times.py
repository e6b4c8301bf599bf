"""The column, or columns, in which a table says when each post was made."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from functools import cached_property
from operator import itemgetter

from hazardrank.base.errors import InputError
from hazardrank.base.words import counted, some
from hazardrank.readers.decoding.columns import Table, key_of
from hazardrank.readers.decoding.date_columns import DateColumns
from hazardrank.readers.decoding.times import ANY_ORDER, readings, resolve, spelling
from hazardrank.readers.decoding.values import BadRecord
from hazardrank.readers.posts.advice import missing_column
from hazardrank.readers.posts.elapsed import check_numbers
from hazardrank.readers.posts.sample import Sample
from hazardrank.readers.settings import how_to_set

# Each call gives the id and the cells of every row.
_Posts = Callable[[], Iterable[tuple[str, list[str]]]]
_BARE_CLOCK = re.compile(r"\s*\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?(?: ?[A-Z+-]\S*)?\s*")
_SAYS_UTC = re.compile(r"(?:^|_)(?:utc|gmt)(?:_|$)")
# Since November 2010, an X id is the number of milliseconds since this moment, plus 22 more bits.
ID_EPOCH = 1_288_834_974.657
_QUARTER_HOUR, _DAY = 900, 86_400
# The largest zone offset, plus the error of a 12-hour clock without AM or PM.
_WIDEST_SHIFT = (14 + 12) * 3600
# Summer and winter time, each before and after noon, in each of two joined files.
_MAX_SHIFTS = 8
_ROWS_COMPARED = 20
_SWAPPED = "day and month swapped"
# Seconds by which X's own times and ids have been seen to differ, with a margin.
SAME_TIME = 120
# A one-hour error in at most this share of the rows is too small to matter, and is not corrected.
# It arises when a program treats UTC as local time, in the hour skipped when clocks go forward.
_RARE = 0.01
# In a table that is mostly from before this year, early dates are real and not placeholders.
_MODERN, _FIRST_IN_HISTORY = 2000, 1700
_ONE_HOUR = ("+1 hour", "-1 hour")


class TimeColumns(DateColumns):
    """A post's time: one column, or separate columns for date, time of day and perhaps zone."""

    def __init__(self, table: Table, sample: Sample) -> None:
        if table.find("time") is None:
            raise missing_column(table, sample, "time")
        self.used = day, *rest = _columns(table, sample.rows[:_ROWS_COMPARED])
        super().__init__(table, [day])
        if _SAYS_UTC.search(key_of(table.headers[day])):
            self.zone = UTC
        self.written: Callable[[list[str]], str] = (
            (lambda cells: _joined(cells[day], [cells[i] for i in rest]))
            if rest
            else itemgetter(day)
        )
        check_numbers(table, sample, day)
        years = [year for cells in sample.rows if (year := _year(cells[day]))]
        if 2 * sum(year < _MODERN for year in years) > len(years):
            self.first_year = _FIRST_IN_HISTORY
        self.ids_hold_times = False
        self._corrected: Counter[str] = Counter()
        self._unexplained: list[int] = []
        self._uncorrected_lines: list[int] = []
        self._all_posts: _Posts = tuple
        self._sample_is_off = False
        self._orders_by_ids: set[str] = set()

    def compare_ids(self, posts: list[tuple[str, list[str]]], all_posts: _Posts) -> None:
        """Check on a sample whether the ids are X's, whose timestamps can correct the times."""
        self._all_posts = all_posts
        stamps = [(_time_in_id(i), self.written(cells)) for i, cells in posts if _may_hold_time(i)]
        errors, orders = [], Counter[str]()
        for posted, written in stamps:
            times = readings(written, self.zone).items()
            fits = {order: e for order, t in times if (e := _error(t, posted)) is not None}
            errors += sorted(fits.values())[:1]
            for order, error in fits.items():
                if error != _SWAPPED:
                    orders[order] += 1
        # Made-up ids count up from one real id, so they all hold the same time.
        are_apart = 2 * len({round(posted) for posted, _ in stamps}) > len({w for _, w in stamps})
        is_regular = len(set(errors)) <= _MAX_SHIFTS and len(errors) >= 0.8 * len(stamps)
        self.ids_hold_times = bool(errors) and are_apart and is_regular
        self._sample_is_off = 2 * sum(map(bool, errors)) > len(errors)
        if self.ids_hold_times:
            self.warns_of_no_clock = len(stamps) < len(posts)
            self._orders_by_ids = {o for o, n in orders.items() if n == max(orders.values())}

    def corrected(self, line: int, time: datetime, post_id: str) -> datetime:
        """A row's time, or its id's time if a zone, clock or date order explains the difference."""
        if not _may_hold_time(post_id):
            return time
        posted = _time_in_id(post_id)
        if abs(time.timestamp() - posted) < SAME_TIME:
            return time
        error = _error(time, posted) or _error(time.astimezone(self.zone), posted)
        if error is None:
            self._unexplained = self._unexplained or [line, 0]
            self._unexplained[1] += 1
        if not error:
            return time
        if error in _ONE_HOUR and self._errors_are_rare:
            self._uncorrected_lines.append(line)
            return time
        self._corrected[error] += 1
        return datetime.fromtimestamp(int(posted), UTC)

    @cached_property
    def _errors_are_rare(self) -> bool:
        """Whether few rows have a wrong time. This extra pass runs only after a one-hour error."""
        if self._sample_is_off:
            return False
        rows = wrong = 0
        for post_id, cells in self._all_posts():
            if _may_hold_time(post_id):
                times, posted = (
                    readings(self.written(cells), self.zone).values(),
                    _time_in_id(post_id),
                )
                rows += 1
                wrong += all(abs(time.timestamp() - posted) >= SAME_TIME for time in times)
        return wrong <= _RARE * rows

    def report(self) -> None:
        if self._uncorrected_lines:
            rows = counted(len(self._uncorrected_lines), "row")
            self.source.note(
                f"in {rows} the time is an hour away from the time in the id, which can happen "
                "when clocks change. Because this is so rare, the file's times were kept.",
                self._uncorrected_lines[0],
            )
        if self._corrected:
            errors = some([error for error, _ in self._corrected.most_common()], 4)
            rows = counted(self._corrected.total(), "row")
            self.source.warn(
                f"its times differ from the timestamps in its ids in {rows} ({errors}), so the "
                "ids' times were used. Posts from before November 2010 have no such ids: if the "
                "file is in local time, name the zone, as in "
                f"{how_to_set('timezone', 'America/New_York')}."
            )
        if self._unexplained:
            line, count = self._unexplained
            self.source.warn(
                f"the time differs from the timestamp in the id in {counted(count, 'row')}, and no "
                "time zone explains it. The times were kept; check that the ids are correct.",
                line,
            )

    def _settle(self) -> str | None:
        try:
            return super()._settle()
        except InputError:
            if len(orders := self._orders_by_ids - {ANY_ORDER}) != 1:
                raise
            return orders.pop()


def _may_hold_time(post_id: str) -> bool:
    return 15 < len(post_id) < 20 and post_id.isdecimal()


def _time_in_id(post_id: str) -> float:
    return (int(post_id) >> 22) / 1000 + ID_EPOCH


def _error(time: datetime, posted: float) -> str | None:
    """Why a written time differs from the true one: "" if it does not, None if unexplained."""
    shift = time.timestamp() - posted
    if abs(shift) < SAME_TIME:
        return ""
    if not (time.hour or time.minute or time.second) and abs(shift + _DAY / 2) < _WIDEST_SHIFT:
        return "no time of day"
    if (quarters := _quarters(shift, time)) is not None:
        return f"{quarters / 4:+g} hour{'' if abs(quarters) == 4 else 's'}"
    if time.day <= 12 and time.month != time.day:
        swapped = time.replace(month=time.day, day=time.month)
        if _quarters(swapped.timestamp() - posted, time) is not None:
            return _SWAPPED
    return None


def _quarters(shift: float, time: datetime) -> int | None:
    """A shift in quarter hours, or None if it is not a whole number (ignoring dropped seconds)."""
    quarters = round(shift / _QUARTER_HOUR)
    is_whole = (-2 if time.second else -61) < shift - quarters * _QUARTER_HOUR < 2
    return quarters if is_whole and abs(shift) <= _WIDEST_SHIFT + 61 else None


def _columns(table: Table, sample: list[list[str]]) -> list[int]:
    first = table.require("time", "the time of a post")
    clocks = [
        i
        for i in [*table.find_all("clock"), first]
        if any(_BARE_CLOCK.fullmatch(cells[i]) for cells in sample)
    ]
    days = [i for i in [*table.find_all("date"), first] if i not in clocks]
    times = {i: [_moment(table, i, cells) for cells in sample] for i in table.find_all("time")}
    readable = [i for i in times if any(times[i]) and i not in table.find_all("indexed")]
    if readable and not (clocks and days):
        first = readable[0]
    # Among the columns that give the same time, take the first of the most exact ones.
    same = [i for i in readable if i == first or _agree(times[first], times[i])] or [first]
    exactness = {i: max((m[1] for m in times[i] if m), default=0) for i in same}
    best = max(same, key=exactness.__getitem__)
    if not (clocks and days) or exactness[best] == _ABSOLUTE:
        return [best]
    if any((m := _moment(table, days[0], cells)) and m[1] == _ABSOLUTE for cells in sample):
        return [days[0]]
    return [days[0], clocks[0], *table.named("timezone")[:1]]


_DAY_ONLY, _LOCAL, _ABSOLUTE = 1, 2, 3
# The times that a cell may mean, read as UTC, and how exact the cell is.
_Moment = tuple[list[datetime], int] | None


def _moment(table: Table, column: int, cells: list[str]) -> _Moment:
    try:
        spelled = spelling(cells[column])
    except BadRecord:
        return None
    zone = spelled.zone
    is_marked = zone in ("Z", "UTC") or (zone is not None and not isinstance(zone, str))
    is_absolute = is_marked or _SAYS_UTC.search(key_of(table.headers[column]))
    unzoned = spelled if is_marked else spelled._replace(zone=None)
    exactness = _DAY_ONLY if spelled.clock is None else _ABSOLUTE if is_absolute else _LOCAL
    return [resolve(unzoned, order, UTC) for order in spelled.days], exactness


def _year(cell: str) -> int | None:
    try:
        return next(iter(spelling(cell).days.values())).year
    except BadRecord:
        return None


def _agree(ones: list[_Moment], others: list[_Moment]) -> bool:
    """Whether two columns differ only by time zone, as posting and collection times would not."""
    pairs = [(one, other) for one, other in zip(ones, others, strict=True) if one and other]
    return bool(pairs) and all(
        any(
            abs(a - b) < timedelta(days=2)
            if one[1] == _DAY_ONLY
            else _quarters((a - b).total_seconds(), a) is not None
            for a in one[0]
            for b in other[0]
        )
        for one, other in pairs
    )


def _joined(day: str, rest: list[str]) -> str:
    # A workbook's date is a time at midnight, and pandas turns the zone +0200 into 200.
    zone = [f"{int(z):+05}" if re.fullmatch(r"-?\d{1,4}", z) else z for z in rest[1:]]
    return " ".join([re.sub("[T ]00:00:00$", "", day), rest[0], *zone]) if rest[0].strip() else ""
