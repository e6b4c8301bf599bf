"""Write what the readers understood as CSV, for a person to check."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

from hazardrank.notebook.reading import listed_posts, sound_records
from hazardrank.readers.decoding.source import Warn
from hazardrank.readers.follows import read_follows
from hazardrank.readers.records import Account, Follow, Score
from hazardrank.readers.roster import read_roster
from hazardrank.readers.scores import read_scores
from hazardrank.readers.settings import Inputs

_READERS: dict[str, Callable[[Path, Inputs, Warn], Iterator[Any]]] = {
    "accounts": read_roster,
    "follows": read_follows,
    "scores": read_scores,
}
_CONTROLS = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f]")


def write_listing(
    role: str, paths: Sequence[Path], inputs: Inputs, out: IO[str], tell: Warn
) -> None:
    """`tell` hears of the formats found, of warnings and of rejected records."""

    def say(message: str) -> None:
        tell(_harmless(message))

    if role == "posts":
        rows = _posts(paths, inputs, say)
    else:
        records = chain(*(sound_records(_READERS[role], path, inputs, say) for path in paths))
        rows = _edges(records) if role == "follows" else _with_extras(list(records))
    if out.isatty():
        rows = ([_harmless(str(cell or "")) for cell in row] for row in rows)
    csv.writer(out, lineterminator="\n").writerows(rows)
    out.flush()


def _harmless(text: str) -> str:
    """Spell out the control characters by which a post could drive a terminal."""
    return _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def _posts(paths: Sequence[Path], inputs: Inputs, tell: Warn) -> Iterator[Iterable[Any]]:
    with listed_posts(paths, inputs, tell, tell) as result:
        yield result.schema.names
        for batch in result:
            yield from zip(*batch.to_pydict().values(), strict=True)


def _edges(follows: Iterator[Follow]) -> Iterator[Iterable[Any]]:
    first = list(islice(follows, 1))  # a file that fails should print nothing
    yield Follow._fields
    yield from first
    yield from follows


def _with_extras(records: Sequence[Account | Score]) -> Iterator[Iterable[Any]]:
    rows = [asdict(record) for record in records]
    extras = sorted({key for record in records for key in record.extra})
    yield [*(field for field in rows[0] if field != "extra"), *extras]
    for row in rows:
        extra = row.pop("extra")
        cells = [" ".join(value) if isinstance(value, tuple) else value for value in row.values()]
        yield [*cells, *map(extra.get, extras)]
