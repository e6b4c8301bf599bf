"""Add the posts of new pages to one user's stored posts."""

from datetime import datetime
from typing import NamedTuple

import pyarrow as pa

from hazardrank.live.scope import Scope
from hazardrank.live.service import Boundary, Json, Page, Route
from hazardrank.readers.records import Post
from hazardrank.warehouse.arrow import posts_table
from hazardrank.warehouse.database import Warehouse

# A page that X returns incomplete is bought at most this many times in total.
_TRIES = 3


class UserPosts:
    """The first copy of a post is kept, unless it was partial and a complete copy arrives."""

    def __init__(self, db: Warehouse, user_id: str) -> None:
        self._db, self._user_id = db, user_id
        # For each stored post, whether it is partial.
        self._is_partial: dict[str, bool] = dict(db.rows("live/held_posts", user_id=user_id))
        self._new: dict[str, tuple[Route, Post]] = {}
        self._replaced: list[str] = []
        self._flaws: list[Json] = []

    def __len__(self) -> int:
        return len(self._is_partial)

    def add(self, route: Route, page: Page) -> None:
        """Take in a page. Nothing is written until `save`."""
        partial = {entry.post_id for entry in page.flaws if entry.flaw == "partial"}
        for post in page.posts:
            was_partial = self._is_partial.get(post.id)
            if was_partial is None or (was_partial and post.id not in partial):
                self._is_partial[post.id] = post.id in partial
                self._new[post.id] = route, post._replace(author_id=self._user_id)
                self._replaced += [post.id] * bool(was_partial)
        source = {"user_id": self._user_id, "fetched": page.fetched}
        self._flaws += [entry._asdict() | source for entry in page.flaws]

    def save(self) -> None:
        if self._replaced:
            self._db.delete("live_posts", "post_id", self._replaced)
        for route in ("timeline", "search"):
            posts = [post for source, post in self._new.values() if source == route]
            self._db.append("live_posts", posts_table(posts, route))
        if whole := [post_id for post_id in self._new if not self._is_partial[post_id]]:
            self._db.delete("live_flaws", "post_id", whole)
        flaws = [row for row in self._flaws if self._is_partial.get(row["post_id"], True)]
        self._db.append("live_flaws", pa.Table.from_pylist(flaws))
        self._new, self._replaced, self._flaws = {}, [], []


class PartialPage(NamedTuple):
    """A page whose posts are worth asking for again."""

    user_id: str
    route: Route
    posts: int
    oldest: datetime
    id_below: str
    newest: datetime
    id_above: str

    @property
    def bounds(self) -> tuple[Boundary, Boundary]:
        return Boundary(self.oldest, self.id_below), Boundary(self.newest, self.id_above)


def partial_pages(db: Warehouse, scope: Scope) -> list[PartialPage]:
    pages = [PartialPage(*row) for row in db.rows("live/partial_pages", tries=_TRIES)]
    return [page for page in pages if page.route == "timeline" or scope.settings.archive_search]
