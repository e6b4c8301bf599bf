"""Fill the gaps in one user's posts, a page at a time."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cached_property

from hazardrank.live import store
from hazardrank.live.coverage import Span, Walk, doubted_walks, gaps, routes_for
from hazardrank.live.failures import Outage
from hazardrank.live.pager import LapsedCursor, Pager
from hazardrank.live.service import DAWN, Boundary, Feed, Page, Profile, Route
from hazardrank.live.shortfall import (
    DEPTH_MARGIN,
    falls_short,
    first_page_size,
    is_confirmed,
    misses_new_posts,
)
from hazardrank.live.user_posts import PartialPage, UserPosts, partial_pages

_INSTANT = timedelta(microseconds=1)


class Timeline:
    """Runs one user's walks. A walk pages back to its floor, and probes if unsure of reaching it.

    X ends a timeline in the same way at its depth limit as at its true end. To tell them apart, the
    probe asks for the smallest page of older posts. If any come, nothing was cut off. They also
    show that the account was active when the study began, so it is in the model from the first day.

    If the profile's count contradicts an end, the walk is doubtful and leaves a gap to fill later.
    """

    def __init__(self, pager: Pager, profile: Profile, walks: list[Walk]) -> None:
        self._pager, self._db, self._scope = pager, pager.db, pager.scope
        self._profile, self._walks = profile, walks
        self._ended: list[Walk] = []
        # Whether posts that came only in part are now too old for the timeline to return.
        self._search_takes_over = False

    def fill(self, route: Route) -> Iterator[datetime]:
        """Fetch what `route` can reach. Before each page, yield the time that it will start at."""
        tries: Counter[Span] = Counter()
        while todo := [gap for gap in gaps(self._walks, self._scope) if self._is_due(route, gap)]:
            gap = todo[0]
            tries[gap] += 1
            if tries[gap] > 2:
                raise Outage("its pages did not lead to the posts that are missing")
            walk = self._resumable(route, gap) or self._begin(route, gap)
            while walk.is_open:
                yield walk.since
                self._step(walk)
            self._ended.append(walk)
        for page in partial_pages(self._db, self._scope):
            is_due = page.route == route or self._search_takes_over
            if page.user_id == self._profile.user_id and is_due:
                yield page.newest
                self._ask_again(route, page)

    def _is_due(self, route: Route, gap: Span) -> bool:
        """Whether to fetch this gap now. If its pages have just ended early, a later run does."""
        doubted = [(walk.route, walk.floor) for walk in self._ended if walk.state == "doubtful"]
        is_routed = route in routes_for(gap, self._walks, self._scope)
        return is_routed and (route, gap.floor) not in doubted

    def _ask_again(self, route: Route, partial: PartialPage) -> None:
        feed = Feed(partial.user_id)

        def page_after(cursor: str | None) -> Page:
            return self._pager.fetch(
                route,
                feed.user_id,
                cursor,
                lambda service, size: service.posts(route, feed, *partial.bounds, cursor, size),
                lambda page: self._add(route, page),
                most=partial.posts,
            )

        pages = [page_after(None)]
        while pages[-1].cursor:
            pages.append(page_after(pages[-1].cursor))
        fewer = sum(len(page.posts) for page in pages) < partial.posts
        self._search_takes_over |= fewer and self._scope.settings.archive_search

    def _resumable(self, route: Route, gap: Span) -> Walk | None:
        # If paging can start anywhere, resuming a walk above the gap would buy posts we have.
        from_top = self._scope.platform.seeks_from is None
        fitting = [
            walk
            for walk in self._walks
            if walk.is_open
            and (walk.route, walk.floor) == (route, gap.floor)
            and (walk.since == gap.ceiling.time or (from_top and walk.posts))
        ]
        return min(fitting, key=lambda walk: walk.since, default=None)

    def _begin(self, route: Route, gap: Span) -> Walk:
        scope = self._scope
        from_top = scope.platform.seeks_from is None or gap.ceiling.time == scope.now
        top = scope.now if from_top else gap.ceiling.time
        walk = Walk(0, self._profile.user_id, route, *gap.floor, None, None, top, None, top)
        if from_top:
            walk.post_count = self._profile.post_count
        else:
            walk.ceiling_time, walk.ceiling_id = gap.ceiling
        self._walks.append(walk)
        return walk

    def _step(self, walk: Walk) -> None:
        probing = walk.state == "probing"
        floor, ceiling = walk.floor, walk.ceiling
        feed = Feed(walk.user_id, self._profile.created, walk.reached if walk.cursor else None)
        if probing:
            ceiling = self._probe_from(walk)
        try:
            self._pager.fetch(
                walk.route,
                walk.user_id,
                walk.cursor,
                lambda service, size: service.posts(
                    walk.route, feed, None if probing else floor, ceiling, walk.cursor, size
                ),
                lambda page: self._keep(walk, page),
                most=1 if probing else self._page_size(walk),
            )
        except LapsedCursor:
            # Keep what the walk covered. The rest is an ordinary gap, fetched from a post id.
            walk.state, walk.cursor = "done", None
            self._save(walk)

    def _page_size(self, walk: Walk) -> int:
        platform = self._scope.platform
        _, usual = platform.page_sizes[walk.route]
        if walk.cursor or platform.seeks_from:
            return usual
        return first_page_size(usual, len(doubted_walks(walk.floor, self._walks)))

    def _probe_from(self, walk: Walk) -> Boundary | None:
        """Start the probe as late as possible, so that it finds any posts that paging skipped."""
        if not walk.posts:
            return walk.ceiling
        is_exact = walk.route == "timeline"
        return Boundary(walk.since, walk.oldest_id) if is_exact else Boundary(walk.floor_time)

    def _add(self, route: Route, page: Page) -> None:
        self._held.add(route, page)
        self._held.save()

    def _keep(self, walk: Walk, page: Page) -> None:
        self._add(walk.route, page)
        walk.posts += len(page.posts)
        walk.cursor = page.cursor
        if page.newest and page.oldest:
            walk.until = max(walk.until, page.newest.time)
            walk.newest_id = walk.newest_id or page.newest.post_id
            walk.reached, walk.oldest_id = page.oldest
            # Stay above the floor until the last page is stored, whatever the times of the posts.
            walk.since = min(walk.since, max(page.oldest.time, walk.floor_time + _INSTANT))
        if walk.state == "paging":
            self._after_page(walk, page)
        else:
            self._after_probe(walk, page)
        if walk.state != "paging" and page.oldest:
            walk.cursor = None
        self._save(walk)

    def _after_page(self, walk: Walk, page: Page) -> None:
        low_enough = walk.floor_time - self._scope.platform.overlap
        if page.oldest and not walk.floor_id and page.oldest.time < low_enough:
            walk.state, walk.since = "done", page.oldest.time
        elif page.cursor:
            return
        elif self._scope.platform.depth is None:
            is_above_floor = walk.since > walk.floor_time + _INSTANT
            is_short = self._falls_short(walk) and not is_confirmed(walk, self._walks)
            # The profile's count leaves out reposts, so it cannot show that reposts are missing.
            self._close(walk, doubted=is_above_floor and (page.is_full or is_short))
        elif self._profile.post_count == len(self._held):
            self._close(walk, doubted=False)
        elif walk.route == "timeline" and self._needs_probe(walk):
            walk.state = "probing"
        elif walk.oldest_id not in (None, walk.ceiling_id):
            # The cursor may have been lost. The rest stays a gap, which is free if it is empty.
            walk.state = "done"
        elif walk.route == "timeline":
            self._close(walk, doubted=misses_new_posts(self._db, walk, self._walks))
        elif walk.posts and self._holds_older(walk):
            self._close(walk, doubted=False)
        elif walk.floor_time > DAWN:
            walk.state = "probing"
        else:
            self._close(walk, doubted=self._falls_short(walk))

    def _after_probe(self, walk: Walk, page: Page) -> None:
        if page.oldest:
            walk.state, walk.since = "done", page.oldest.time
        elif page.cursor:
            return
        elif walk.route == "search":
            self._close(walk, doubted=self._holds_older(walk) or self._falls_short(walk))
        elif self._falls_short(walk):
            walk.state = "doubtful"
        elif self._is_all_in_reach():
            self._close(walk, doubted=False)
        else:
            # The depth limit cannot explain a timeline that lacks even its newest posts.
            walk.state = "short" if walk.ceiling or walk.posts else "doubtful"

    def _close(self, walk: Walk, doubted: bool) -> None:
        """End a walk that has no more pages. Unless it is doubted, it covers down to its floor."""
        walk.state = "doubtful" if doubted else "done"
        walk.since = walk.since if doubted else walk.floor_time

    def _falls_short(self, walk: Walk) -> bool:
        platform, now = self._scope.platform, self._scope.now
        return falls_short(self._db, platform, self._profile, now, walk, self._walks)

    def _holds_older(self, walk: Walk) -> bool:
        return any(other.posts and other.since <= walk.floor_time for other in self._walks)

    def _needs_probe(self, walk: Walk) -> bool:
        newer = sum(other.posts for other in self._walks if other.until > walk.floor_time)
        shallow = self._scope.rolls_on and newer < (self._scope.platform.depth or 0) - DEPTH_MARGIN
        return not (self._holds_older(walk) and (shallow or self._is_all_in_reach()))

    def _is_all_in_reach(self) -> bool:
        total = self._profile.post_count
        return total is not None and total <= max(self._scope.platform.depth or 0, len(self._held))

    def _save(self, walk: Walk) -> None:
        walk.walk_id = walk.walk_id or store.next_id(self._db, "walk_id")
        store.save_walk(self._db, walk)

    @cached_property
    def _held(self) -> UserPosts:
        return UserPosts(self._db, self._profile.user_id)
