"""Price the next collection, for `hazardrank cost`."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from hazardrank.base.errors import HazardrankError
from hazardrank.base.words import counted
from hazardrank.live.estimate import ASSUMED_FOLLOWS, ASSUMED_POSTS_PER_DAY
from hazardrank.live.failures import Stop
from hazardrank.live.handover import collection_for
from hazardrank.live.rereading import reread_if_outdated
from hazardrank.pipeline.locks import sole_writer
from hazardrank.pipeline.runner import opened
from hazardrank.study.context import Context
from hazardrank.warehouse.connect import in_memory
from hazardrank.warehouse.database import Warehouse


def price(context: Context, look_up: bool) -> list[str]:
    """Lines for the terminal. Only with `look_up` is anything sent, spent or written."""
    live = context.study.live
    if live is None or live.source != "x":
        return ["This study does not collect from X, so it costs nothing."]
    with _warehouse(context, look_up) as db, collection_for(db, context) as collection:
        if look_up:
            try:
                collection.look_up()
            except Stop as stop:
                raise HazardrankError(f"The accounts could not be looked up: {stop}.") from None
        estimate = collection.estimate()
    if not estimate.assumed:
        return [str(estimate)]
    return [
        str(estimate),
        f"For {counted(estimate.assumed, 'account')} not yet looked up, this assumes "
        f"{ASSUMED_POSTS_PER_DAY} posts per day and {ASSUMED_FOLLOWS:,} follows each. "
        "--look-up buys their profiles, for a better estimate.",
    ]


@contextmanager
def _warehouse(context: Context, writes: bool) -> Iterator[Warehouse]:
    if not (writes or context.warehouse.exists()):
        yield in_memory()
        return
    lock = sole_writer(context.workdir, context.announce) if writes else nullcontext()
    with lock, opened(context, read_only=not writes) as db:
        # Reading old pages again can reveal gaps, which a run would pay to fill. If the warehouse
        # has not been migrated yet, `db` is a copy, and only the copy changes.
        if writes or db.awaits_migration:
            with db.transaction():
                reread_if_outdated(db)
        yield db
