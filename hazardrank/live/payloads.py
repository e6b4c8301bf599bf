"""Read the parts of an answer without trusting its shape."""

from datetime import datetime
from typing import Any

from hazardrank.base import checksums
from hazardrank.live.failures import Outage
from hazardrank.live.service import Flaw, Json, zoneless


def objects(body: Json, key: str) -> list[Json]:
    found = body.get(key) or []
    if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
        raise Outage(f'the answer\'s "{key}" was not a list of objects')
    return found


def part(body: Json, key: str) -> Json:
    found = body.get(key)
    return found if isinstance(found, dict) else {}


def word(value: Any) -> str | None:
    """An id, a handle or a cursor."""
    return value if isinstance(value, str) and value and value.isprintable() else None


def count(value: Any) -> int | None:
    return value if isinstance(value, int) and 0 <= value < 2**53 else None


def moment(value: Any) -> datetime | None:
    try:
        return zoneless(datetime.fromisoformat(value))
    except (TypeError, ValueError, OverflowError):
        return None


def unreadable(item: Json, post_id: Any) -> Flaw:
    return Flaw(word(post_id) or checksums.of_value(item), "unreadable")
