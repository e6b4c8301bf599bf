"""Which of a user's posts have been seen, and which are still to fetch.

Each run plans its work from what is already covered. A killed run, a new study period and a used-up
budget therefore need no special handling: each only leaves gaps to fill.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from hazardrank.live.scope import Scope
from hazardrank.live.service import Boundary, Route

# A list that ends early is fetched in up to this many runs. Then a feed is tried once per week.
TRIES = 3
_PAUSE = timedelta(days=7)


@dataclass
class Walk:
    """A row of live_walks: one pass through a user's pages, from a ceiling back to a floor.

    The floor and the ceiling bound the period to fetch. `since` and `until` bound what is covered.
    """

    walk_id: int
    user_id: str
    route: Route
    floor_time: datetime
    floor_id: str | None
    ceiling_time: datetime | None
    ceiling_id: str | None
    since: datetime
    oldest_id: str | None
    until: datetime
    newest_id: str | None = None
    posts: int = 0
    cursor: str | None = None
    state: Literal["paging", "probing", "done", "short", "doubtful"] = "paging"
    reached: datetime | None = None
    post_count: int | None = None

    @property
    def floor(self) -> Boundary:
        return Boundary(self.floor_time, self.floor_id)

    @property
    def ceiling(self) -> Boundary | None:
        return Boundary(self.ceiling_time, self.ceiling_id) if self.ceiling_time else None

    @property
    def is_open(self) -> bool:
        return self.state in ("paging", "probing")


class Span(NamedTuple):
    """A period. Each boundary names the nearest stored post, if there is one."""

    floor: Boundary
    ceiling: Boundary


def stretches(walks: Sequence[Walk]) -> list[Span]:
    """The periods that are covered, oldest first."""
    merged: list[Span] = []
    for walk in sorted(walks, key=lambda walk: (walk.since, walk.until)):
        if walk.since == walk.until and not walk.posts:
            continue
        floor, ceiling = Boundary(walk.since, walk.oldest_id), Boundary(walk.until, walk.newest_id)
        if merged and walk.since <= merged[-1].ceiling.time:
            below = merged.pop()
            low, high = sorted([below.ceiling, ceiling], key=lambda end: end.time)
            floor = Boundary(below.floor.time, below.floor.post_id or floor.post_id)
            ceiling = Boundary(high.time, high.post_id or low.post_id)
        merged.append(Span(floor, ceiling))
    return merged


def gaps(walks: Sequence[Walk], scope: Scope) -> list[Span]:
    """The parts of the wanted period that are not covered, newest first."""
    found, floor = [], Boundary(scope.since)
    for stretch in stretches(walks):
        if stretch.floor.time > scope.until:
            break
        if stretch.floor.time > floor.time:
            found.append(Span(floor, stretch.floor))
        if stretch.ceiling.time >= floor.time:
            floor = stretch.ceiling
    if floor.time < scope.until:
        found.append(Span(floor, Boundary(scope.until)))
    return found[::-1]


def is_beyond_timeline(gap: Span, walks: Sequence[Walk]) -> bool:
    """Whether the gap is older than the timeline's depth limit, so only a search can fill it."""
    return any(walk.state == "short" and gap.ceiling.time <= walk.since for walk in walks)


def ended_early(gap: Span, walks: Sequence[Walk]) -> bool:
    """Whether the service stopped giving posts at the top of this gap, for no known reason."""
    return any(
        walk.state == "doubtful" and walk.floor_time < gap.ceiling.time <= walk.since
        for walk in walks
    )


def doubted_walks(floor: Boundary, walks: Sequence[Walk]) -> list[Walk]:
    """The walks that had this floor and ended early, oldest first."""
    return [walk for walk in walks if walk.state == "doubtful" and walk.floor_time == floor.time]


def _is_paused(gap: Span, walks: Sequence[Walk], scope: Scope) -> bool:
    """Whether to wait a week. If paging must start at the top, each try stores the whole feed."""
    tries = [walk for walk in doubted_walks(gap.floor, walks) if walk.posts]
    is_spent = scope.platform.seeks_from is None and len(tries) >= TRIES
    return is_spent and scope.now - tries[-1].until < _PAUSE


def routes_for(gap: Span, walks: Sequence[Walk], scope: Scope) -> list[Route]:
    beyond, routes = is_beyond_timeline(gap, walks), list[Route]()
    if not (beyond or _is_paused(gap, walks, scope)):
        routes.append("timeline")
    if scope.settings.archive_search and (beyond or ended_early(gap, walks)):
        routes.append("search")
    return routes


def fetchable(walks: Sequence[Walk], scope: Scope) -> list[Span]:
    return [gap for gap in gaps(walks, scope) if routes_for(gap, walks, scope)]
