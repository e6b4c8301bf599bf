"""Read a file of follow edges."""

import csv
from collections.abc import Callable, Iterator
from pathlib import Path

from hazardrank.readers.settings import Inputs
from hazardrank.records import Follow, Reject


def read_follows(
    path: Path, inputs: Inputs, warn: Callable[[str], None] = lambda message: None
) -> Iterator[Follow | Reject]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            yield Follow(row["follower"].lower(), row["followed"].lower())
