"""Record when runs started and succeeded, so that `status` can show this without a server."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

# `started` and `good` refer to runs of the whole study. `served` has `due`, the next run's time.
Entry = Literal["started", "good", "served"]


def note(workdir: Path, entry: Entry, **details: str) -> None:
    text = json.dumps({"time": datetime.now(UTC).isoformat(), **details})
    with suppress(OSError):  # If the disk is full, the run itself reports that.
        (workdir / f".last-{entry}.json").write_text(text, encoding="utf-8")


def last(workdir: Path, entry: Entry) -> dict[str, Any]:
    """The entry's `time` and details, or an empty dict if there is no such entry."""
    try:
        found = json.loads((workdir / f".last-{entry}.json").read_bytes())
        return found | {"time": datetime.fromisoformat(found["time"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
