"""Findings from the readers: their warnings, and the rows that they could not read."""

import re
from collections import defaultdict
from collections.abc import Iterator

from hazardrank.base.words import counted, some
from hazardrank.findings import Finding
from hazardrank.readers.decoding.source import NOTE
from hazardrank.warehouse.database import Warehouse

# Two warnings have the same cause if this many characters match after the file's name.
_CHARACTERS_COMPARED = 25


def cause_of(warning: str) -> str:
    return re.sub(r"\d", "", warning.partition(": ")[2])[:_CHARACTERS_COMPARED]


def reading_notes(db: Warehouse) -> list[str]:
    """The readers' notes that need no action. They go to the log and are not findings."""
    return [message for _, message in db.rows("collect/warnings") if message.startswith(NOTE)]


def reading_faults(db: Warehouse) -> Iterator[Finding]:
    """Report a problem that many files share only once, so that it does not hide other findings."""
    alike: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for file, message in db.rows("collect/warnings"):
        if not message.startswith(NOTE):
            alike[cause_of(message)].append((file, message))
    for said in alike.values():
        first_file = said[0][0]
        others = {file for file, _ in said} - {first_file}
        more = f" The same applies to {counted(len(others), 'more file')}." if others else ""
        *own, last = [message for file, message in said if file == first_file]
        yield from (Finding("reading", message) for message in (*own, last + more))
    if rejects := db.rows("collect/first_reject"):
        examples = [f"{file}, line {line} ({reason})" for file, _, line, reason in rejects]
        yield Finding(
            "rejected_rows",
            f"{counted(db.count('raw_rejects'), 'row')} could not be read and went to the "
            f"rejected rows, starting with {some(examples, 2)}.",
        )
