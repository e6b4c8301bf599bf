"""Spell a value from JSON, Parquet or a workbook as the cell of a table."""

import json
from datetime import date, time
from typing import Any

from hazardrank.readers.decoding.columns import ABSENT

# A spreadsheet rounds numbers that are larger than this.
EXACT = 10**15


def cell_text(value: Any) -> str:
    """A cell as a CSV file would have it. A float too long to be exact keeps its exponent."""
    if type(value) is str:
        return value
    if value is None:
        return ABSENT
    if isinstance(value, float) and value.is_integer():
        return str(int(value)) if abs(value) < EXACT else f"{value:.14E}"
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return ";".join(map(cell_text, value))
    return json.dumps(value, default=str) if isinstance(value, list | dict) else str(value)
