"""Format counts, lists and numbers for messages."""

import math
from collections.abc import Sequence

MISSING = "–"


def counted(count: int, noun: str) -> str:
    """As in "1 post" or "2,500 posts"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(names: Sequence[str], most: int = 5) -> str:
    """As in "a, b, c and 4 more"."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def number(value: float | None, digits: int = 0) -> str:
    """As in "−1,234.50". A value that rounds to zero has no sign."""
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:z,.{digits}f}".replace("-", "−")
