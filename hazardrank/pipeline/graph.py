"""The stages, and the order that follows from what each one reads and writes."""

import ast
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from hazardrank.base.errors import InputError
from hazardrank.base.layout import source
from hazardrank.tasks import WARNINGS, Stage


def _declared(path: Path) -> Stage:
    """A module's STAGE. Importing every stage would make `--help` and `status` take seconds."""
    for statement in ast.parse(path.read_bytes()).body:
        match statement:
            case ast.Assign([ast.Name("STAGE")], ast.Call(keywords=given)):
                return Stage(**{str(each.arg): ast.literal_eval(each.value) for each in given})
    raise TypeError(f"{path} declares no STAGE, and only stages belong in that folder.")


STAGES = {path.stem: _declared(path) for path in sorted(source("tasks").glob("[a-z]*.py"))}
WRITER_OF = {table: name for name, stage in STAGES.items() for table in stage.writes}


@cache
def tables_read(name: str) -> tuple[str, ...]:
    """The other stages' tables that a stage reads, with its patterns spelled out."""
    others = (table for table, writer in WRITER_OF.items() if writer != name)
    return tuple(t for t in others if any(fnmatchcase(t, read) for read in STAGES[name].reads))


def parents(name: str) -> set[str]:
    """The stages whose results it reads."""
    if WARNINGS in STAGES[name].reads:
        return set(STAGES) - {name}
    return {WRITER_OF[table] for table in tables_read(name)}


def _in_order() -> tuple[str, ...]:
    """Each stage follows its parents. Where that leaves a choice, the alphabet decides."""
    placed: list[str] = []
    while waiting := [name for name in STAGES if name not in placed]:
        if not (ready := [name for name in waiting if parents(name) <= set(placed)]):
            raise TypeError(f"These stages read one another's tables in a circle: {waiting}.")
        placed.append(ready[0])
    return tuple(placed)


NAMES = _in_order()


def select(only: str | None = None, start: str | None = None) -> tuple[str, ...]:
    """One stage, or all from `start` on, with the stages that run with them."""
    if only and start:
        raise InputError("Ask for one stage alone or for all from one on, not for both.")
    if (asked := only or start or NAMES[0]) not in NAMES:
        raise InputError(f"There is no stage {asked!r}. The stages are {', '.join(NAMES)}.")
    chosen = (only,) if only else NAMES[NAMES.index(asked) :]
    return tuple(name for name in NAMES if name in chosen or STAGES[name].runs_with in chosen)


def with_ancestors(names: Iterable[str]) -> tuple[str, ...]:
    """These stages and all whose results reach them, in order."""
    needed = set(names)
    for name in reversed(NAMES):
        if name in needed:
            needed |= parents(name)
    return tuple(name for name in NAMES if name in needed)
