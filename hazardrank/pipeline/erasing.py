"""Erase what is forgotten from the results and the warehouse, leaving no trace in its file.

The work is done on a copy. The cleaned warehouse replaces the old one as the very last step. Once
a work folder records something as forgotten, it no longer holds it. The caller must hold the lock.
"""

import json
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from hazardrank.base.errors import InputError
from hazardrank.base.publish import replacing
from hazardrank.forgetting.finding import Found, find
from hazardrank.forgetting.requests import Request
from hazardrank.live import store
from hazardrank.live.rereading import reread_if_outdated
from hazardrank.pipeline.drafts import prune_roster
from hazardrank.pipeline.graph import WRITER_OF
from hazardrank.pipeline.runner import opened
from hazardrank.readers.screening.pages import screened_page
from hazardrank.readers.screening.register import Forgotten
from hazardrank.study.context import Context
from hazardrank.tasks import collect
from hazardrank.warehouse.copying import copy_database
from hazardrank.warehouse.database import Warehouse

_KEYED_BY_USER = {
    "live_pages": ("user_id",),
    "live_profiles": ("user_id",),
    "live_handles": ("user_id", "handle"),
    "live_pins": ("user_id", "account"),
    "live_walks": ("user_id",),
    "live_follow_lists": ("user_id",),
    "live_follows": ("followed_id",),
}


def preview(context: Context, request: Request) -> Found:
    """What `erase` would remove. The work folder is left as it is."""
    with opened(context, read_only=True):
        pass  # This waits for other programs, and refuses a warehouse that cannot be used.
    with _working_copy(context) as db:
        return _find(db, context, request)


def erase(context: Context, request: Request, clean_history: Callable[[Forgotten], None]) -> Found:
    """Clean the live tables and empty the others. The stages rebuild those without what is gone."""
    path = context.warehouse.resolve()
    draft = path.with_name(f".{path.name}.new")
    with opened(context) as db:
        db.connection.execute("CHECKPOINT")  # The old file's write-ahead log must not be left.
    try:
        with _working_copy(context) as db:
            found = _find(db, context, request)
            with db.transaction():
                db.run("forget/remember", digests=sorted(found.forgotten.digests))
                _clean_live_tables(db, found.forgotten)
                db.clear(*WRITER_OF, "meta_stages", "meta_warnings", "meta_tables")
            _write_remaining_rows(db, draft)
        shutil.copymode(path, draft)
        clean_history(found.forgotten)
        results = context.results.resolve()
        # A killed run may have left a hidden draft of the results, which this removes too.
        if results.exists() or any(results.parent.glob(f".{results.name}.*")):
            with replacing(results):
                pass
        prune_roster(context.workdir, found.forgotten.has_account)
        shutil.rmtree(path.with_name(f"{path.name}.tmp"), ignore_errors=True)  # DuckDB spills here.
        draft.replace(path)
    finally:
        _remove(draft)
    return found


@contextmanager
def _working_copy(context: Context) -> Iterator[Warehouse]:
    path = context.warehouse.resolve()
    copy = replace(context, workdir=path.with_name(".forgetting"))
    shutil.rmtree(copy.workdir, ignore_errors=True)  # A killed command may have left one.
    copy.workdir.mkdir(mode=0o700)
    try:
        for ending in ("", ".wal"):
            if (file := Path(f"{path}{ending}")).exists():
                shutil.copyfile(file, f"{copy.warehouse}{ending}")
        with opened(copy) as db:
            yield db
    finally:
        shutil.rmtree(copy.workdir)


def _find(db: Warehouse, context: Context, request: Request) -> Found:
    """Match the request against the current input files, and the stored rows of deleted ones."""
    with db.transaction():
        reread_if_outdated(db)
    matches = request.matches(db)
    try:
        with db.transaction():
            collect.run(db, replace(context, warnings=[]))
    except InputError as error:
        context.announce(f"The inputs cannot be read now, so the stored rows are used. {error}")
    else:
        matches |= request.matches(db)
    return find(db, request, matches)


def _write_remaining_rows(db: Warehouse, draft: Path) -> None:
    """DuckDB leaves deleted rows in its file, so write a new file with only the remaining rows."""
    _remove(draft)
    quoted = str(draft).replace("'", "''")
    db.connection.execute(f"ATTACH '{quoted}' AS cleaned")
    copy_database(db.connection, "cleaned")
    db.connection.execute("CHECKPOINT cleaned; DETACH cleaned")


def _remove(draft: Path) -> None:
    for leftover in draft.parent.glob(f"{draft.name}*"):
        leftover.unlink()


def _clean_live_tables(db: Warehouse, forgotten: Forgotten) -> None:
    keys = [key for (key,) in db.rows("forget/live_keys") if forgotten.has_account(key)]
    db.run("forget/lists", users=keys)
    for table, columns in _KEYED_BY_USER.items():
        for column in columns:
            db.delete(table, column, keys)
    for (user_id,) in db.rows("live/page_owners"):
        for row, text in db.rows("forget/pages", user_id=user_id):
            if (cleaned := screened_page(body := json.loads(text), forgotten)) != body:
                db.run("forget/replace_page", row=row, body=store.as_text(cleaned))
    store.save_fact(db, "reader", "outdated")
    reread_if_outdated(db)
    db.run("forget/walk_ids")
    messages = [m for m in db.table("live_warnings")["message"] if not forgotten.is_named_in(m)]
    db.replace("live_warnings", pa.table({"message": messages}))
