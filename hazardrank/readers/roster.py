"""Read the roster."""

import csv
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import Any

from hazardrank.readers.settings import Inputs
from hazardrank.records import Account, Reject


def read_roster(
    path: Path, inputs: Inputs, warn: Callable[[str], None] = lambda message: None
) -> Iterator[Account | Reject]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            handles = tuple(row.pop("handle").lower().split())
            ids = tuple(row.pop("twitter_id", "").split())
            fields: dict[str, Any] = {}
            for key in ("name", "group", "party", "gender", "govtrack_id", "bioguide_id"):
                fields[key] = row.pop(key, None) or None
            for key in ("birthday", "chamber_start", "active_from", "active_to"):
                fields[key] = date.fromisoformat(day) if (day := row.pop(key, None)) else None
            yield Account(handles[0], handles, ids, extra=row, **fields)
