"""Which of a user's posts have been seen, and which are still to fetch.

Work is planned afresh from what is covered, so a kill, a new study period and a spent budget
all lead to the same thing: gaps.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from hazardrank.live.scope import Scope
from hazardrank.live.service import Edge, Route


@dataclass
class Walk:
    """A row of live_walks."""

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
    state: Literal["paging", "probing", "done", "short"] = "paging"

    @property
    def floor(self) -> Edge:
        return Edge(self.floor_time, self.floor_id)

    @property
    def ceiling(self) -> Edge | None:
        return Edge(self.ceiling_time, self.ceiling_id) if self.ceiling_time else None

    @property
    def is_open(self) -> bool:
        return self.state in ("paging", "probing")


class Span(NamedTuple):
    """A period. Each edge names the nearest held post, if there is one."""

    floor: Edge
    ceiling: Edge


def stretches(walks: Sequence[Walk]) -> list[Span]:
    """The periods that are covered, oldest first."""
    merged: list[Span] = []
    for walk in sorted(walks, key=lambda walk: (walk.since, walk.until)):
        if walk.since == walk.until and not walk.posts:
            continue
        floor, ceiling = Edge(walk.since, walk.oldest_id), Edge(walk.until, walk.newest_id)
        if merged and walk.since <= merged[-1].ceiling.time:
            below = merged.pop()
            low, high = sorted([below.ceiling, ceiling], key=lambda edge: edge.time)
            floor = Edge(below.floor.time, below.floor.post_id or floor.post_id)
            ceiling = Edge(high.time, high.post_id or low.post_id)
        merged.append(Span(floor, ceiling))
    return merged


def gaps(walks: Sequence[Walk], scope: Scope) -> list[Span]:
    """The parts of the wanted period that are not covered, newest first."""
    found, floor = [], Edge(scope.since)
    for stretch in stretches(walks):
        if stretch.floor.time > scope.until:
            break
        if stretch.floor.time > floor.time:
            found.append(Span(floor, stretch.floor))
        if stretch.ceiling.time >= floor.time:
            floor = stretch.ceiling
    if floor.time < scope.until:
        found.append(Span(floor, Edge(scope.until)))
    return found[::-1]


def route_for(gap: Span, walks: Sequence[Walk]) -> Route:
    """What lies below the place where a timeline gave out, only a search can reach."""
    beyond = any(walk.state == "short" and gap.ceiling.time <= walk.since for walk in walks)
    return "search" if beyond else "timeline"


def fetchable(walks: Sequence[Walk], scope: Scope) -> list[tuple[Route, Span]]:
    routed = [(route_for(gap, walks), gap) for gap in gaps(walks, scope)]
    return [(r, gap) for r, gap in routed if r == "timeline" or scope.settings.archive_search]
