"""When a work folder's runs began and ended well. `status` reads it, and needs no server."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

# `started` and `good` are of runs of the whole study. `served` comes with the time `due`.
Entry = Literal["started", "good", "served"]


def note(workdir: Path, entry: Entry, **details: str) -> None:
    text = json.dumps({"time": datetime.now(UTC).isoformat(), **details})
    with suppress(OSError):  # A full disk is the run's to report.
        (workdir / f".last-{entry}.json").write_text(text, encoding="utf-8")


def last(workdir: Path, entry: Entry) -> dict[str, Any]:
    """The entry's `time` and details. It is empty if there is none."""
    try:
        found = json.loads((workdir / f".last-{entry}.json").read_bytes())
        return found | {"time": datetime.fromisoformat(found["time"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
