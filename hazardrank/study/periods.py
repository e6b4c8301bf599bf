"""How the study file gives the two ends of a period: as days, or with times of day."""

from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, overload

from pydantic import PlainSerializer, ValidatorFunctionWrapHandler, WrapValidator


def _day_or_time(value: Any, as_day: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, str) and ":" in value:
        with suppress(ValueError):
            value = datetime.fromisoformat(value)
    return value if isinstance(value, datetime) else as_day(value)


# Later dates are reduced to this one, because adding a day to Python's last date would overflow.
_LATEST = datetime(9999, 12, 30)
# With these annotations, a key of the type `date` also takes a datetime.
READ_END = WrapValidator(_day_or_time)
WRITE_END = PlainSerializer(lambda end: end and end.isoformat(), when_used="json")


@overload
def bounds(first: date, last: date) -> tuple[datetime, datetime]: ...
@overload
def bounds(first: date | None, last: date | None) -> tuple[datetime | None, datetime | None]: ...
def bounds(first: date | None, last: date | None) -> tuple[datetime | None, datetime | None]:
    """The first moment of a period, and the moment just after it, in UTC. An open end is None.

    If the end is a day, all of that day is included. If it is a time, the period stops there.
    """
    timed = _has_time_of_day(first) or _has_time_of_day(last)

    def moment(end: date | None, days_later: int) -> datetime | None:
        if isinstance(end, datetime) and timed:
            return end.astimezone(UTC).replace(tzinfo=None) if end.tzinfo else end
        return min(datetime.combine(end, time()), _LATEST) + timedelta(days_later) if end else None

    return moment(first, 0), moment(last, 1)


def midnight_warning(place: str, first: date | None, last: date | None) -> str | None:
    """Warn that two midnights are read as whole days, which existing study files rely on."""
    if isinstance(last, datetime) and not (_has_time_of_day(first) or _has_time_of_day(last)):
        return (
            f"{place} ends at {last:%Y-%m-%dT%H:%M:%S}, which is read as the whole of that day. To "
            f"stop at that midnight, write {last.date() - timedelta(1)}."
        )
    return None


def _has_time_of_day(end: date | None) -> bool:
    return isinstance(end, datetime) and end.time() != time()
