"""Read the table of outcomes."""

import csv
from collections.abc import Callable, Iterator
from pathlib import Path

from hazardrank.readers.settings import Inputs
from hazardrank.records import Reject, Score


def read_scores(
    path: Path, inputs: Inputs, warn: Callable[[str], None] = lambda message: None
) -> Iterator[Score | Reject]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file, skipinitialspace=True):
            outcome, key, name = row.pop("leadership"), row.pop("ID"), row.pop("name", None)
            yield Score(float(outcome), govtrack_id=key, name=name, extra=row)
