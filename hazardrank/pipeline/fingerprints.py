"""Decide whether a stage's stored result still matches its inputs, settings and code."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from hazardrank.base import checksums, code
from hazardrank.base.publish import is_whole
from hazardrank.pipeline import graph
from hazardrank.pipeline.sources import SOURCES
from hazardrank.study.context import Context
from hazardrank.tasks import WARNINGS
from hazardrank.warehouse import queries
from hazardrank.warehouse.database import Warehouse


@dataclass(frozen=True)
class Status:
    stage: str
    state: Literal["current", "stale", "missing"]
    reason: str = ""
    finished: datetime | None = None
    summary: str = ""


def fingerprint(db: Warehouse, context: Context, name: str) -> dict[str, str]:
    """One hash per thing that the stage depends on, keyed by the name that the user sees for it.

    Tables are hashed by content. So if a rerun gives the same tables, later stages stay current.
    """
    stage = graph.STAGES[name]
    data_checks = [queries.text(check) for check in queries.names(f"checks/{name}")]
    parts: dict[str, object] = {
        "hazardrank's code": [code.checksum(f"hazardrank.tasks.{name}"), data_checks]
    }
    study = context.study.model_dump(mode="json")
    for setting in stage.settings:
        table, _, key = setting.partition(".")
        parts[f"[{table}] {key}".strip()] = study[table][key] if key else study[table]
    for source in stage.sources:
        parts |= SOURCES[source](db, context)

    contents = dict(db.rows("meta/tables"))
    results: dict[str, list[object]] = defaultdict(list)
    for table in graph.tables_read(name):
        results[graph.WRITER_OF[table]].append(contents.get(table))
    for other in sorted(graph.parents(name)) if WARNINGS in stage.reads else ():
        results[other].append(db.rows("meta/warnings", stage=other))
    parts |= {f"the result of {other}": result for other, result in results.items()}
    return {words: checksums.of_value(value) for words, value in parts.items()}


def own_status(db: Warehouse, context: Context, name: str, now: dict[str, str]) -> Status:
    """The status of a stage whose fingerprint is `now`, assuming earlier stages are current."""
    record = next((row for row in db.rows("meta/stages") if row[0] == name), None)
    if record is None:
        return Status(name, "missing", "it has not run")
    _, stored_json, finished, _, summary = record
    stored = json.loads(stored_json)
    if changed := [words for words in now | stored if stored.get(words) != now.get(words)]:
        # If the code changed, report only that. Another release may name the rest differently.
        changed = changed[:1] if changed[0] == "hazardrank's code" else changed
        return Status(name, "stale", f"{' and '.join(changed)} changed", finished, summary)
    if graph.STAGES[name].publishes and not is_whole(context.results):
        return Status(name, "stale", "a result file is gone", finished, summary)
    return Status(name, "current", "", finished, summary)


def statuses(db: Warehouse, context: Context, names: Sequence[str] = graph.NAMES) -> list[Status]:
    """The status of these stages. One that reads from a stale stage counts as stale too."""
    found: dict[str, Status] = {}
    for name in graph.with_ancestors(names):
        status = own_status(db, context, name, fingerprint(db, context, name))
        behind = [p for p in found if p in graph.parents(name) and found[p].state != "current"]
        if behind and status.state == "current":
            status = replace(status, state="stale", reason=f"it depends on {behind[0]}")
        found[name] = status
    return [found[name] for name in names]
