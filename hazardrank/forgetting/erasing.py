"""Erase what is forgotten from the warehouse, down to its bytes, and from the results."""

import json
import shutil
from collections.abc import Sequence

import pyarrow as pa

from hazardrank.forgetting.pages import screened_page
from hazardrank.forgetting.register import Forgotten
from hazardrank.forgetting.requests import Found, find
from hazardrank.live import store
from hazardrank.live.rereading import reread_if_outdated
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.drafts import discard_roster
from hazardrank.pipeline.graph import WRITER_OF
from hazardrank.pipeline.publish import replacing
from hazardrank.pipeline.runner import opened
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


def erase(context: Context, posts: Sequence[str], accounts: Sequence[str]) -> Found:
    """Leave only the live tables, cleaned. The stages rebuild all else, and keep it clean.

    The caller holds the work folder's lock. After a crash, calling it again finishes the work.
    """
    path = context.warehouse.resolve()
    draft = path.with_name(f".{path.name}.new")
    with opened(context) as db:
        with db.transaction():
            reread_if_outdated(db)
            found = find(db, posts, accounts)
            db.run("forget/remember", digests=sorted(found.forgotten.digests))
            _clean_live_tables(db, found.forgotten)
            db.clear(*WRITER_OF, "meta_stages", "meta_warnings", "meta_tables")
        if context.results.exists():
            with replacing(context.results):
                pass
        discard_roster(context.workdir)
        # DuckDB leaves deleted rows in its file. A copy has only the living ones.
        for leftover in path.parent.glob(f"{draft.name}*"):
            leftover.unlink()
        [(name,)] = db.connection.execute("SELECT current_database()").fetchall()
        quoted_path, quoted_name = str(draft).replace("'", "''"), name.replace('"', '""')
        db.connection.execute(f"ATTACH '{quoted_path}' AS cleaned")
        db.connection.execute(f'COPY FROM DATABASE "{quoted_name}" TO cleaned; DETACH cleaned')
    shutil.copymode(path, draft)
    draft.replace(path)
    return found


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
