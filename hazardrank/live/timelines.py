"""Fill the gaps in one user's posts, a page at a time."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cached_property

from hazardrank.live import store
from hazardrank.live.coverage import Span, Walk, fetchable
from hazardrank.live.failures import Outage
from hazardrank.live.pager import LapsedCursor, Pager
from hazardrank.live.service import DAWN, Edge, Page, Profile, Route

# Deleted posts may take up room in a timeline, so a count near its depth proves nothing.
_DEPTH_MARGIN = 200
_INSTANT = timedelta(microseconds=1)


class Timeline:
    """A walk pages down to its floor. Then, unless it knows that it got there, it probes.

    X ends a timeline that is too deep just as it ends a whole one. The probe asks for the smallest
    page of older posts. If any come, nothing was cut off, and they also show that the account
    was active when the study began, which admits it to the model from the first day.
    """

    def __init__(self, pager: Pager, profile: Profile, walks: list[Walk]) -> None:
        self._pager, self._db, self._scope = pager, pager.db, pager.scope
        self._profile, self._walks = profile, walks

    def fill(self, route: Route) -> Iterator[datetime]:
        """Fetch what `route` can reach. Before each page, yield the time that it will start at."""
        tries: Counter[Span] = Counter()
        while todo := [gap for by, gap in fetchable(self._walks, self._scope) if by == route]:
            gap = todo[0]
            tries[gap] += 1
            if tries[gap] > 2:
                raise Outage("its pages did not lead to the posts that are missing")
            walk = self._resumable(route, gap) or self._begin(route, gap)
            while walk.is_open:
                yield walk.since
                self._step(walk)

    def _resumable(self, route: Route, gap: Span) -> Walk | None:
        # Where a walk can start anywhere, one that stopped above the gap would buy too much.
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
        if not from_top:
            walk.ceiling_time, walk.ceiling_id = gap.ceiling
        self._walks.append(walk)
        return walk

    def _step(self, walk: Walk) -> None:
        probing = walk.state == "probing"
        floor, ceiling = walk.floor, walk.ceiling
        if probing:
            exact = walk.route == "timeline" and walk.oldest_id
            ceiling = Edge(walk.since, walk.oldest_id) if exact else Edge(walk.floor_time)
        try:
            self._pager.fetch(
                walk.route,
                walk.user_id,
                walk.cursor,
                lambda service, size: service.posts(
                    walk.route, walk.user_id, None if probing else floor, ceiling, walk.cursor, size
                ),
                lambda page: self._keep(walk, page),
                most=1 if probing else None,
            )
        except LapsedCursor:
            # What it covered stands. The rest is a gap like any other, entered by post id.
            walk.state, walk.cursor = "done", None
            self._save(walk)

    def _keep(self, walk: Walk, page: Page) -> None:
        new = {post.id: post for post in page.posts if post.id not in self._held}
        store.add_posts(self._db, walk.route, walk.user_id, list(new.values()))
        self._held.update(new)
        walk.posts += len(page.posts)
        walk.cursor = page.cursor
        if page.newest and page.oldest:
            walk.until = max(walk.until, page.newest.time)
            walk.newest_id = walk.newest_id or page.newest.post_id
            walk.oldest_id = page.oldest.post_id
            # Short of the floor until the last page is in, whatever the posts' clocks say.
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
        elif self._needs_probe(walk):
            walk.state = "probing"
        else:
            walk.state, walk.since = "done", walk.floor_time

    def _after_probe(self, walk: Walk, page: Page) -> None:
        if page.oldest:
            walk.state, walk.since = "done", page.oldest.time
        elif page.cursor:
            return
        elif walk.route == "search" or self._is_all_in_reach():
            walk.state, walk.since = "done", walk.floor_time
        elif walk.ceiling is None and not walk.posts:
            # No cap hides the newest posts: this is a fault, and worth asking again.
            walk.state = "done"
        else:
            walk.state = "short"

    def _needs_probe(self, walk: Walk) -> bool:
        depth = self._scope.platform.depth
        if depth is None or self._profile.post_count == len(self._held):
            return False
        holds_older = any(other.posts and other.since <= walk.floor_time for other in self._walks)
        if walk.route == "search":
            return not holds_older and walk.floor_time > DAWN
        newer = sum(other.posts for other in self._walks if other.until > walk.floor_time)
        shallow = self._scope.rolls_on and newer < depth - _DEPTH_MARGIN
        return not (holds_older and (shallow or self._is_all_in_reach()))

    def _is_all_in_reach(self) -> bool:
        total = self._profile.post_count
        return total is not None and total <= max(self._scope.platform.depth or 0, len(self._held))

    def _save(self, walk: Walk) -> None:
        walk.walk_id = walk.walk_id or store.next_id(self._db, "walk_id")
        store.save_walk(self._db, walk)

    @cached_property
    def _held(self) -> set[str]:
        return store.held_posts(self._db, self._profile.user_id)
