"""The live part of collect: fetch from X or Bluesky, then copy stored data to the raw tables."""

from collections.abc import Iterator

from hazardrank.base import checksums
from hazardrank.base.words import counted
from hazardrank.live.collection import Collection
from hazardrank.live.coverage import TRIES
from hazardrank.live.notices import listed
from hazardrank.live.rereading import reread_if_outdated
from hazardrank.live.scope import Scope
from hazardrank.readers.records import Account
from hazardrank.readers.roster import read_roster
from hazardrank.readers.screening.records import screened
from hazardrank.study.context import Context
from hazardrank.study.files import input_files
from hazardrank.warehouse.database import Warehouse
from hazardrank.warehouse.forgotten import forgotten_in

# If accounts do retweet, this many posts with no retweet are unlikely to occur by chance.
_MIN_SEARCHED_POSTS = 100
_FLAWS = {
    "unreadable": "{fetched} could not be read. The table live_pages keeps the pages as they came.",
    "imported": "The study leaves out {posts} dated before the account was made, for {accounts}. "
    "Posts imported from another platform have such dates.",
    "partial": "X reported that it failed to fill in {posts} of {accounts}. These posts may lack "
    "the account that they answer or quote, and then count as plain posts.",
}


def fetch(db: Warehouse, context: Context) -> None:
    """Bring the live tables up to date. Call it outside a transaction: each page is committed."""
    with db.transaction():
        reread_if_outdated(db)
    with collection_for(db, context) as collection:
        collection.run()


def collection_for(db: Warehouse, context: Context) -> Collection:
    study = context.study
    roster = read_roster(input_files(study)[0].path, study.inputs)
    accounts = [
        record for record in screened(roster, forgotten_in(db)) if isinstance(record, Account)
    ]
    return Collection(db, Scope.of(study), accounts, context)


def state(db: Warehouse, context: Context) -> str:
    """A digest of what `publish` would add. It stays the same if only time has passed."""
    scope = Scope.of(context.study)
    return checksums.of_value(
        [
            db.rows("live/holdings"),
            db.rows("live/flaw_counts"),
            # The input files are not loaded yet, and they have their own fingerprint.
            db.rows("live/coverage", end=context.study.study.last_day, with_files=False),
            scope.uses_follows and db.rows("live/chosen_lists", as_of=scope.follows_as_of),
            scope.uses_follows and db.rows("live/short_lists", as_of=scope.follows_as_of),
            list(db.table("live_warnings")["message"]),
        ]
    )


def publish(db: Warehouse, context: Context) -> None:
    """Add the roster's live posts, aliases, coverage and follow edges to the raw tables."""
    scope = Scope.of(context.study)
    reread_if_outdated(db)  # An offline run has not fetched.
    db.delete("raw_aliases", "alias", list(db.table("live_pins")["user_id"]))
    db.extend("raw_aliases", "live/aliases")
    db.extend("raw_post_copies", "live/post_copies")
    db.extend("raw_coverage", "live/coverage", end=context.study.study.last_day, with_files=True)
    for message in [*db.table("live_warnings")["message"], *_post_warnings(db)]:
        context.warn(message)
    if scope.uses_follows:
        _publish_follows(db, context, scope)


def opted_out(db: Warehouse) -> list[str]:
    return [user_id for (user_id,) in db.rows("live/opted_out")]


def _publish_follows(db: Warehouse, context: Context, scope: Scope) -> None:
    lists = db.rows("live/chosen_lists", as_of=scope.follows_as_of)
    chosen = [list_id for _, list_id, _ in lists if list_id]
    db.extend("raw_follows", "live/follow_edges", lists=chosen)
    if days := sorted({taken for _, _, taken in lists if taken}):
        when = f"on {days[0]}" if len(days) == 1 else f"from {days[0]} to {days[-1]}"
        context.log(f"The network comes from {counted(len(chosen), 'follow list')} taken {when}.")
    if lacking := [account for account, list_id, _ in lists if not list_id]:
        context.warn(
            "The network lacks some edges, because no whole follow list is held for "
            f"{listed(lacking)}."
        )
    if short := db.rows("live/short_lists", as_of=scope.follows_as_of):
        names = listed(f"{account} ({held:,} of {total:,})" for account, held, total in short)
        context.warn(
            f"The network may lack some edges, because follow lists from {scope.platform.name} "
            f"ended early, short of the profile's count, for {names}. Such a list is fetched in up "
            f"to {TRIES} runs. After that, only follows_refresh_days under [live] fetches it again."
        )


def _post_warnings(db: Warehouse) -> Iterator[str]:
    flaws = db.rows("live/flaw_counts")
    for flaw, sentence in _FLAWS.items():
        if counts := {account: posts for kind, account, posts in flaws if kind == flaw}:
            posts = sum(counts.values())
            fetched, accounts = counted(posts, "fetched post"), listed(counts)
            yield sentence.format(posts=counted(posts, "post"), fetched=fetched, accounts=accounts)
    [(searched, searched_retweets, timeline_retweets)] = db.rows("live/post_counts")
    if searched >= _MIN_SEARCHED_POSTS and timeline_retweets and not searched_retweets:
        yield (
            f"None of the {searched:,} posts from X's archive search is a retweet, though these "
            "accounts do retweet. The search may leave retweets out. If so, the periods that "
            "it filled have too few responses."
        )
