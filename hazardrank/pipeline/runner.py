"""Run one stage: skip it if it is current, or run it and its data checks in one transaction."""

import importlib
import json
import shlex
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb

from hazardrank.base.errors import WRITE_FIX, HazardrankError, write_failure
from hazardrank.base.importing import one_import
from hazardrank.pipeline.fingerprints import Status, fingerprint, own_status, statuses
from hazardrank.pipeline.graph import NAMES, STAGES, WRITER_OF, with_ancestors
from hazardrank.pipeline.memory import how_to_shrink, require_memory
from hazardrank.study.context import Context
from hazardrank.warehouse.connect import open_warehouse
from hazardrank.warehouse.database import Warehouse
from hazardrank.warehouse.preview import Preview

INTACT = "The last good tables and results are intact."


@dataclass(frozen=True)
class Outcome:
    stage: str
    skipped: bool
    summary: str
    seconds: float
    warnings: tuple[str, ...] = ()

    @property
    def line(self) -> tuple[str, str, float | None]:
        """The parts of its line in the terminal."""
        return self.stage, self.summary, None if self.skipped else self.seconds


def run_stage(
    name: str,
    context: Context,
    connect: Callable[[], AbstractContextManager[Warehouse]] | None = None,
) -> Outcome:
    """The caller holds the work folder's lock, and knows that earlier stages are current.

    Without `connect`, the warehouse is opened for this stage alone.
    """
    started = time.perf_counter()
    context = replace(context, warnings=[], earlier_stages=NAMES[: NAMES.index(name)])
    with _plain_failures(name, context), connect() if connect else opened(context) as db:
        if fetching := fetches(context, name):
            # Pages cost money, so each one is committed before the stage's transaction starts.
            from hazardrank.live.handover import fetch

            fetch(db, context)
        # Take the fingerprint first, so that the stage is stale if a file changes while it runs.
        made_from = fingerprint(db, context, name)
        status = own_status(db, context, name, made_from)
        if status.state == "current" and not (context.forced or fetching):
            return Outcome(name, True, status.summary, time.perf_counter() - started)
        if name != "classify" and "classify" in with_ancestors([name]):
            require_memory(db, context.study)
        with one_import:
            module = importlib.import_module(f"hazardrank.tasks.{name}")
            from hazardrank.numerics.blas import one_blas_thread
        # With BLAS's own threads, rounding would depend on which stages happen to overlap.
        with one_blas_thread(), db.transaction():
            summary = module.run(db, context)
            db.check(name)
            said = tuple(dict.fromkeys(context.warnings))
            outcome = Outcome(name, False, summary, time.perf_counter() - started, said)
            _record(db, outcome, made_from)
    return replace(outcome, seconds=time.perf_counter() - started)


def fetches(context: Context, name: str) -> bool:
    """Whether the stage collects new posts from a live source, and so can never be skipped."""
    return "live" in STAGES[name].sources and context.study.live is not None and not context.offline


@contextmanager
def opened(context: Context, read_only: bool = False) -> Iterator[Warehouse]:
    """The study's warehouse, always with the current schema."""
    with open_warehouse(
        context.warehouse,
        read_only=read_only,
        wait_seconds=context.study.compute.wait_seconds,
        memory_mb=context.study.compute.warehouse_memory_mb,
        on_wait=context.announce,
    ) as db:
        if not read_only:
            _drop_abandoned_tables(db)
        yield Preview(db) if db.awaits_migration else db


def survey(context: Context, names: Sequence[str] = NAMES) -> list[Status]:
    """The status of these stages, found without writing anything."""
    if not context.warehouse.exists():
        return [Status(name, "missing", "it has not run") for name in names]
    with opened(context, read_only=True) as db:
        if db.awaits_migration:
            return [Status(name, "stale", "the warehouse awaits its migration") for name in names]
        return statuses(db, context, names)


def require_upstream(context: Context, stages: Sequence[str]) -> None:
    """Raise an error if these stages depend on an earlier stage that is missing or stale."""
    earlier = [name for name in with_ancestors(stages) if name not in stages]
    for status in survey(context, earlier) if earlier else ():
        if status.state != "current":
            asked = [name for name in stages if STAGES[name].runs_with not in stages]
            name = next((n for n in asked if status.stage in with_ancestors([n])), asked[0])
            raise HazardrankError(
                f"{name} needs {status.stage}, which is {status.state}: {status.reason}. "
                f"Run: {command_from(context, status.stage)}"
            )


def command_for(path: Path, workdir: Path) -> str:
    return shlex.join(["hazardrank", "run", str(path), "--workdir", str(workdir)])


def command_from(context: Context, name: str) -> str:
    return f"{command_for(context.study.path, context.workdir)} --from {name}"


def _drop_abandoned_tables(db: Warehouse) -> None:
    """The table of a stage that was removed must not reach the results, or survive `forget`."""
    if abandoned := set(db.result_tables(automatic_only=True)) - WRITER_OF.keys():
        removed = [stage for stage, *_ in db.rows("meta/stages") if stage not in STAGES]
        with db.transaction():
            db.clear(*abandoned)
            db.delete("meta_stages", "stage", removed)


def _record(db: Warehouse, outcome: Outcome, made_from: dict[str, str]) -> None:
    name, tables = outcome.stage, list(STAGES[outcome.stage].writes)
    for table in ("meta_stages", "meta_warnings"):
        db.delete(table, "stage", [name])
    db.delete("meta_tables", "table", tables)
    db.run(
        "meta/record_stage",
        stage=name,
        fingerprint=json.dumps(made_from),
        seconds=outcome.seconds,
        summary=outcome.summary,
    )
    db.run("meta/record_warnings", stage=name, messages=list(outcome.warnings))
    db.run("meta/record_tables", tables=tables, checksums=list(map(db.checksum, tables)))


@contextmanager
def _plain_failures(name: str, context: Context) -> Iterator[None]:
    """Turn a lack of disk space or memory into a message. Other errors keep their traceback."""
    try:
        yield
    except duckdb.OutOfMemoryException:
        fix = "Raise warehouse_memory_mb under [compute], or free disk space for temporary files."
        problem = f"{name} ran out of memory in the warehouse."
        raise HazardrankError(f"{problem} {INTACT} {fix}") from None
    except MemoryError:
        fix = how_to_shrink(context.study)
        raise HazardrankError(f"{name} ran out of memory. {INTACT} {fix}") from None
    except (OSError, duckdb.Error) as error:
        if (cause := write_failure(error)) is None:
            raise
        raise HazardrankError(
            f"{name} could not write in {context.workdir}: {cause}. {INTACT} {WRITE_FIX}"
        ) from None
