"""Parse dates and times in their usual spellings. An ambiguous one is never guessed."""

import calendar
import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from hazardrank.readers.decoding.values import MISSING, BadRecord, plain, shown

_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_ISO = re.compile(r"(?:19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}[ T][0-9]{2}:[0-9]{2}:[0-9]{2}")
_COMPACT = re.compile(r"(?:19|20)\d{6}(?:T?\d{6}(?:Z|[+-]\d{4})?)?")
_CLOCK = re.compile(
    r"(?:(?<=\d)T|\bat )?(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?(?![\d:])"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?"
    r"(?: ?(?:GMT|UTC)? ?(?P<offset>[+-]\d\d?(?::?\d\d)?)(?![\d/.-])"
    r"(?: \(.*\)| (?-i:[A-Z]{3,4})\b)?"
    r"| ?(?P<zone>(?-i:[A-Z][a-z]+/[\w/-]+|[A-Z]{1,5}\b)|utc|z\b))?",
    re.IGNORECASE,
)
_X_TIME = re.compile(r"\w{3} (\w{3}) (\d\d) (\d\d:\d\d:\d\d) \+0000 (\d{4})")
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTH_NUMBERS = {"sept": 9} | {
    word: number for number, name in enumerate(_MONTHS.split(), 1) for word in (name, name[:3])
}
_FILLERS = {"st", "nd", "rd", "th", "of"} | {w for day in _WEEKDAYS.split() for w in (day, day[:3])}
# CST, IST, BST and others are ambiguous. They are read only if the timezone setting matches them.
_ZONE_HOURS = {
    "Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8,
    "PDT": -7, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11,
}  # fmt: skip
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
# A two-digit year is placed in the hundred years that end with this year.
_LAST_SHORT_YEAR = 2059
# Among the posts of a platform, an earlier time is a placeholder such as 1970-01-01.
FIRST_YEAR = 1980


class Spelling(NamedTuple):
    """A parsed time. `days` has the date for each order (such as "dmy") in which it is valid."""

    days: dict[str, date]
    clock: timedelta | None = None
    zone: tzinfo | str | None = None


ANY_ORDER = ""


def instant(value: object) -> datetime:
    """Parse a time from an API. Such times are unambiguous, and are in UTC if they name no zone."""
    text = str(value)
    # A fast path for the two spellings that the APIs use. It is five times as fast.
    if found := _X_TIME.fullmatch(text):
        text = f"{found[4]}-{_MONTH_NUMBERS.get(found[1].lower(), 0):02}-{found[2]}T{found[3]}Z"
    if text[10:11] == "T" and text[-1] == "Z":
        with suppress(ValueError):
            return in_utc(datetime.fromisoformat(text), value)
    return in_utc(resolve(spelling(str(value)), None, UTC), value)


def in_utc(moment: datetime, written: object, first_year: int = FIRST_YEAR) -> datetime:
    """A post's time in UTC. An implausible year is a placeholder, or a number that is no date."""
    if not first_year <= moment.year <= 2100:
        raise BadRecord(f"the time {shown(written)} lies in the year {moment.year}")
    return moment.astimezone(UTC)


def spelling(written: str) -> Spelling:
    if _ISO.fullmatch(written):  # a fast path for the most common spelling
        with suppress(ValueError):
            return _taken_apart(datetime.fromisoformat(written))
    text = " ".join(plain(written).replace("−", "-").split())
    if text in MISSING:
        raise BadRecord("it has no time")
    try:
        if _COMPACT.fullmatch(text):
            stamp = text if len(text) == 8 or "T" in text else f"{text[:8]}T{text[8:]}"
            return _taken_apart(datetime.fromisoformat(stamp), len(text) > 8)
        return _from_number(text) if _NUMBER.fullmatch(text) else _from_words(text)
    except (ValueError, OverflowError):
        raise BadRecord(f"{shown(written)} is not a date or time in a known spelling") from None


def readings(written: str, zone: tzinfo) -> dict[str, datetime]:
    """The time for each order of day and month in which it is valid. Empty if there is none."""
    if _ISO.fullmatch(written):  # a fast path for the most common spelling
        with suppress(ValueError):
            return {ANY_ORDER: datetime.fromisoformat(written).replace(tzinfo=zone)}
    with suppress(BadRecord):
        spelled = spelling(written)
        return {order: resolve(spelled, order, zone) for order in spelled.days}
    return {}


def resolve(spelled: Spelling, order: str | None, zone: tzinfo) -> datetime:
    """Build a time with a zone, given the order of day and month and the default zone."""
    day = spelled.days.get(ANY_ORDER) or spelled.days.get(order or ANY_ORDER)
    if day is None and order:
        raise BadRecord(f"its date is not in the order {order}, which the other dates use")
    if day is None:
        day, *others = set(spelled.days.values())
        if others:
            raise BadRecord("the day and month of its date could be swapped")
    clock = spelled.clock or timedelta()
    if isinstance(spelled.zone, str):
        return _in_named_zone(datetime(day.year, day.month, day.day) + clock, spelled.zone, zone)
    return datetime(day.year, day.month, day.day, tzinfo=spelled.zone or zone) + clock


def _in_named_zone(moment: datetime, name: str, zone: tzinfo) -> datetime:
    for fold in (0, 1):
        if (local := moment.replace(tzinfo=zone, fold=fold)).tzname() == name:
            return local
    if name.upper() in _ZONE_HOURS:
        return moment.replace(tzinfo=timezone(timedelta(hours=_ZONE_HOURS[name.upper()])))
    try:
        if "/" in name:
            return moment.replace(tzinfo=ZoneInfo(name))
    except (KeyError, ValueError, OSError):
        pass
    raise BadRecord(
        f"the time zone {name} is unknown or has several meanings; name the zone with "
        "timezone under [inputs], or --timezone"
    )


def _taken_apart(moment: datetime, has_clock: bool = True) -> Spelling:
    clock = timedelta(
        0, moment.hour * 3600 + moment.minute * 60 + moment.second, moment.microsecond
    )
    return Spelling({ANY_ORDER: moment.date()}, clock if has_clock else None, moment.tzinfo)


def _from_number(text: str) -> Spelling:
    """A spreadsheet's count of days, or Unix time in any unit from seconds to nanoseconds."""
    number = float(text.replace(",", "."))
    if 2200 < number < 80_000:  # anything lower may be a year alone
        moment = _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
        return _taken_apart(moment, not text.isdigit())
    for per_second in (1, 10**3, 10**6, 10**9):
        if 3e8 < number / per_second < 4e9:
            micro = int(text) * 10**6 // per_second if text.isdigit() else number * 1e6 / per_second
            return _taken_apart(_UNIX_EPOCH + timedelta(microseconds=micro))
    raise ValueError


def _from_words(text: str) -> Spelling:
    found = _CLOCK.search(text)
    if not found:
        return Spelling(_days(text))
    hour, minute, second = int(found["hour"]), int(found["minute"]), int(found["second"] or 0)
    if found["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if found["half"] in "pP" else 0)
    if hour > 23 or minute > 59 or second > 60:
        raise ValueError
    micro = int((found["fraction"] or "").ljust(6, "0")[:6])
    clock = timedelta(0, hour * 3600 + minute * 60 + second, micro)
    zone = _offset(found["offset"]) if found["offset"] else found["zone"]
    return Spelling(_days(f"{text[: found.start()]} {text[found.end() :]}"), clock, zone)


@lru_cache(maxsize=256)
def _offset(text: str) -> tzinfo:
    digits = text[1:].replace(":", "")
    hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
    if int(hours) > 14 or int(minutes) > 59:
        raise ValueError
    shift = timedelta(hours=int(hours), minutes=int(minutes))
    return timezone(-shift if text[0] == "-" else shift)


@lru_cache(maxsize=1 << 13)
def _days(text: str) -> dict[str, date]:
    text = text.strip(" ,·-")
    if found := _NUMERIC_DATE.fullmatch(text):
        first, mark, second, third = found.groups()
        readings = {"dmy": (third, second, first), "mdy": (third, first, second)}
        if len(first) == 4:
            readings = {ANY_ORDER: (first, second, third)}
        elif mark == "-" and len(third) == 2:
            readings["ymd"] = (first, second, third)
    else:
        readings = {ANY_ORDER: _around_month_name(text)}
    days = {order: day for order, parts in readings.items() if (day := _date(*parts))}
    if not days:
        raise ValueError
    return days


def _around_month_name(text: str) -> tuple[str, str, str]:
    (name,) = (word for word in re.findall(r"[^\W\d]+", text.lower()) if word not in _FILLERS)
    day, year = re.findall(r"\d+", text)
    if len(day) == 4:
        day, year = year, day
    return year, str(_MONTH_NUMBERS.get(name, 0)), day


def _date(year: str, month: str, day: str) -> date | None:
    number = int(year)
    if len(year) == 2:
        number = _LAST_SHORT_YEAR - (_LAST_SHORT_YEAR - number) % 100
    elif len(year) != 4 or number < 1000:
        return None
    if 1 <= int(month) <= 12 and 1 <= int(day) <= calendar.monthrange(number, int(month))[1]:
        return date(number, int(month), int(day))
    return None
