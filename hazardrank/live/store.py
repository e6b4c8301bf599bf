"""Read and write the live_ tables. The caller manages the transaction."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import NamedTuple

import pyarrow as pa

from hazardrank.live.coverage import TRIES, Walk
from hazardrank.live.scope import Scope
from hazardrank.live.service import Json, Page, Profile, Route, now
from hazardrank.warehouse.database import Warehouse


class FollowState(NamedTuple):
    """When a user's list was last finished, and the list that is under way."""

    last_taken: date | None = None
    open_list: int | None = None
    cursor: str | None = None
    # How many lists in a row have ended early, and how many follows the last list lacked.
    doubts: int = 0
    shortfall: int | None = None
    entries: int = 0

    def is_due(self, scope: Scope) -> bool:
        asks_again = scope.buys_follows and 0 < self.doubts < TRIES
        return asks_again or scope.list_is_due(self.last_taken)


def next_id(db: Warehouse, column: str) -> int:
    return int(db.frame("live/next_ids")[column].iloc[0])


def fact(db: Warehouse, name: str) -> str | None:
    return db.rows("live/fact", name=name)[0][0]


def save_fact(db: Warehouse, name: str, value: str) -> None:
    db.run("live/save_fact", name=name, value=value)


def as_text(body: Json) -> str:
    """JSON escaped to ASCII. A truncated text may end in a lone surrogate, which DuckDB rejects."""
    return json.dumps(body, separators=(",", ":"))


def add_page(db: Warehouse, route: Route, user: str | None, cursor: str | None, page: Page) -> None:
    row = {"route": route, "user_id": user, "cursor": cursor, "unreadable": page.unreadable}
    db.run("live/add_page", fetched=page.fetched, body=as_text(page.body), **row)


def profiles(db: Warehouse) -> dict[str, Profile]:
    return {row[0]: Profile(*row[:-1]) for row in db.rows("live/profiles", today=now().date())}


def spare_profiles(db: Warehouse) -> set[str]:
    """Users looked up today for an estimate, or by a collection that was cut short."""
    return {row[0] for row in db.rows("live/profiles", today=now().date()) if row[-1]}


def save_profiles(db: Warehouse, found: Sequence[Profile]) -> None:
    db.delete("live_profiles", "user_id", [profile.user_id for profile in found])
    rows = {p.user_id: p._asdict() | {"checked": now(), "spare": True} for p in found}
    db.append("live_profiles", pa.Table.from_pylist(list(rows.values())))
    note_handles(db, [(p.handle, p.user_id) for p in found if p.handle])


def note_handles(db: Warehouse, holders: Sequence[tuple[str, str | None]]) -> None:
    handles, users = [handle for handle, _ in holders], [user for _, user in holders]
    db.extend("live_handles", "live/new_handles", handles=handles, users=users, seen=now())


def first_holders(db: Warehouse) -> dict[str, str | None]:
    return dict(db.rows("live/first_holders"))


def walks(db: Warehouse) -> defaultdict[str, list[Walk]]:
    by_user = defaultdict(list)
    for row in db.rows("live/walks"):
        by_user[row[1]].append(Walk(*row))
    return by_user


def save_walk(db: Warehouse, walk: Walk) -> None:
    db.run("live/save_walk", **asdict(walk))


def follow_states(db: Warehouse) -> defaultdict[str, FollowState]:
    states = {user: FollowState(*rest) for user, *rest in db.rows("live/follow_states")}
    return defaultdict(FollowState, states)


def add_follows(db: Warehouse, list_id: int, user_id: str, page: Page) -> None:
    taken = None if page.cursor else now().date()
    db.run(
        "live/save_follow_list", list_id=list_id, user_id=user_id, cursor=page.cursor, taken=taken
    )
    entries = {"list_id": [list_id] * len(page.followed), "followed_id": page.followed}
    db.append("live_follows", pa.table(entries))
