"""Fetch one page, and commit it together with its price and the rows that are read from it."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

from hazardrank.live import bluesky, store, x
from hazardrank.live.budget import Budget
from hazardrank.live.failures import Failure, Outage, Rejected, Stop, Unanswered, UnknownFields
from hazardrank.live.key import find_key
from hazardrank.live.scope import Scope
from hazardrank.live.service import Listener, Page, Route, Service
from hazardrank.live.transport import Transport
from hazardrank.readers.screening.pages import screened_page
from hazardrank.warehouse.database import Warehouse
from hazardrank.warehouse.forgotten import forgotten_in

# A search through ten years without posts returns several hundred empty pages.
_MOST_EMPTY_PAGES = 1000
_Ask = Callable[[Service, int], Page]
_Keep = Callable[[Page], None]


class LapsedCursor(Failure):
    """The service no longer accepts a cursor, so paging must start again without it."""


class Pager:
    def __init__(self, db: Warehouse, scope: Scope, listener: Listener) -> None:
        self.db, self.scope, self.listener = db, scope, listener
        self.budget = Budget(db, scope.settings)
        self._transport: Transport | None = None
        # For each list, the cursors received in this run, and how many pages in a row were empty.
        self._given: dict[tuple[Route, str | None], set[str]] = {}
        self._empty: dict[tuple[Route, str | None], int] = {}
        self._new_names = store.fact(db, "field_names") == "new"

    @cached_property
    def service(self) -> Service:
        """Made on first use, so that a study with nothing left to fetch needs no key."""
        settings, announce = self.scope.settings, self.listener.announce
        screen = partial(screened_page, forgotten=forgotten_in(self.db))
        if settings.source == "bluesky":
            self._transport = Transport(settings, announce, inspect=bluesky.name_unavailable)
            return bluesky.Bluesky(self._transport, screen)
        key = find_key(settings, self.listener.secret)
        self._transport = Transport(
            settings, announce, key, x.stop_if_spent, self.budget.reserve_again
        )
        return x.X(self._transport, screen, lambda: self._new_names)

    def close(self) -> None:
        if self._transport:
            self._transport.close()

    def fetch(
        self,
        route: Route,
        user_id: str | None,
        cursor: str | None,
        ask: _Ask,
        keep: _Keep,
        most: int | None = None,
    ) -> Page:
        """`ask` requests a page of the given size; `keep` stores what was read from it."""
        attempt = partial(self._fetch, route, user_id, cursor, most, ask, keep)
        with suppress(UnknownFields):
            return attempt()
        self._new_names = not self._new_names
        try:
            page = attempt()
        except UnknownFields as error:
            raise Stop(
                f"X accepts neither the old nor the new names of a post's fields ({error}). "
                "If this continues, X's API has changed, and hazardrank needs an upgrade"
            ) from None
        store.save_fact(self.db, "field_names", "new" if self._new_names else "old")
        return page

    def _fetch(
        self,
        route: Route,
        user_id: str | None,
        cursor: str | None,
        most: int | None,
        ask: _Ask,
        keep: _Keep,
    ) -> Page:
        service = self.service
        least, largest = self.scope.platform.page_sizes[route]
        brings_author = self._new_names and route in ("timeline", "search")
        most = max(least, min(largest, most or largest))
        size = self.budget.reserve(route, least, most, users=int(brings_author))
        try:
            page = ask(service, size)
        except Unanswered:
            raise
        except (Failure, Stop) as error:
            self.budget.settle(None)
            if cursor and isinstance(error, Rejected):
                raise LapsedCursor(str(error)) from None
            raise
        fault = self._fault(route, user_id, cursor, page)
        with self.db.transaction():
            store.add_page(self.db, route, user_id, cursor, page)
            self.budget.settle(page)
            if not fault:
                keep(page)
        if fault:
            raise fault
        return page

    def _fault(
        self, route: Route, user_id: str | None, cursor: str | None, page: Page
    ) -> Failure | None:
        """Detect an unusable page, paging that would never end, or paging that ended too soon."""
        if page.lacks_fields:
            return UnknownFields("posts came without the fields that were asked for")
        # A single entry may be broken permanently, and must not stop us from fetching the others.
        if page.unreadable > 1 and not page.posts:
            return Outage("no post on a page could be read")
        key = route, user_id
        if cursor is None:
            self._given[key], self._empty[key] = set(), 0
        given = self._given.setdefault(key, set())
        empty = not (page.posts or page.followed or page.flaws)
        self._empty[key] = self._empty.get(key, 0) + 1 if empty else 0
        if page.cursor in given or self._empty[key] > _MOST_EMPTY_PAGES:
            return Outage("its pages never came to an end")
        # If Bluesky cannot read a cursor, it answers as if the list had ended. Starting again
        # costs nothing there. X does not need this, because it rejects such a cursor.
        if self.budget.is_free and cursor and cursor not in given and empty and not page.cursor:
            return LapsedCursor("an earlier run's cursor led nowhere")
        if page.cursor:
            given.add(page.cursor)
        return None
