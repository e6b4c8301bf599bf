"""Whether a stage's stored result is still what its inputs, settings and code would give."""

import json
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from typing import Literal

from hazardrank.pipeline import checksums
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.graph import NAMES, STAGES, Stage
from hazardrank.pipeline.publish import is_whole
from hazardrank.study.files import input_files
from hazardrank.warehouse.database import Warehouse


@dataclass(frozen=True)
class Status:
    stage: str
    state: Literal["current", "stale", "missing"]
    reason: str = ""
    finished: datetime | None = None
    summary: str = ""


def fingerprint(db: Warehouse, context: Context, name: str) -> dict[str, str]:
    """A hash for each thing that the stage depends on, under words that name it to the user."""
    position = NAMES.index(name)
    stage = STAGES[position]
    parts: dict[str, object] = {"hazardrank's code": _code(stage)}
    tables = context.study.model_dump(mode="json")
    for setting in stage.settings:
        table, _, key = setting.partition(".")
        parts[f"[{table}] {key}".strip()] = tables[table][key] if key else tables[table]
    if name == "collect":
        parts |= _sources(db, context)
    if stage.raw_tables:
        parts["the collected data"] = [_content(db, table) for table in stage.raw_tables]
    if position > 1:
        before = NAMES[position - 1]
        stored = {row[0]: row[1] for row in db.rows("meta/stages")}
        parts[f"the result of {before}"] = stored.get(before)
    return {words: checksums.of_value(value) for words, value in parts.items()}


def own_status(db: Warehouse, context: Context, name: str) -> Status:
    """The stage's status if all before it are current."""
    record = next((row for row in db.rows("meta/stages") if row[0] == name), None)
    if record is None:
        return Status(name, "missing", "it has not run")
    _, stored_json, finished, _, summary = record
    stored, now = json.loads(stored_json), fingerprint(db, context, name)
    if changed := [words for words in now | stored if stored.get(words) != now.get(words)]:
        return Status(name, "stale", f"{' and '.join(changed)} changed", finished, summary)
    if name == "report" and not is_whole(context.results):
        return Status(name, "stale", "a result file is gone", finished, summary)
    return Status(name, "current", "", finished, summary)


def statuses(db: Warehouse, context: Context, names: tuple[str, ...] = NAMES) -> list[Status]:
    """The status of the first few stages. All that follow a stale one are stale."""
    found: list[Status] = []
    for name in names:
        status = own_status(db, context, name)
        behind = next((other.stage for other in found if other.state != "current"), None)
        if behind and status.state == "current":
            status = Status(name, "stale", f"it follows {behind}", status.finished, status.summary)
        found.append(status)
    return found


def _code(stage: Stage) -> list[str]:
    own = (f"tasks/{stage.name}.py", f"sql/{stage.name}", f"sql/checks/{stage.name}")
    libraries = [version(library) for library in ("hazardrank", *stage.libraries)]
    return [checksums.of_code(*own, *stage.code), *libraries]


def _sources(db: Warehouse, context: Context) -> dict[str, object]:
    files = [
        (file.role, file.name, checksums.of_file(file.path)) for file in input_files(context.study)
    ]
    if context.study.live is None:
        return {"an input file": files}
    from hazardrank.live import handover

    return {"an input file": files, "the live data": handover.state(db, context)}


def _content(db: Warehouse, table: str) -> object:
    """A checksum that ignores the order of the rows."""
    query = f"SELECT count(*), sum(hash(row)) FROM (FROM {table}) row"
    return db.connection.execute(query).fetchall()
