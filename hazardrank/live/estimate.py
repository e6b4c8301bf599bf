"""What the next collection is likely to cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from hazardrank.base.words import counted
from hazardrank.live import store
from hazardrank.live.budget import Budget, dollars
from hazardrank.live.coverage import Walk, fetchable, stretches
from hazardrank.live.pins import Pins
from hazardrank.live.scope import Scope
from hazardrank.live.service import DAWN, Profile
from hazardrank.live.store import FollowState
from hazardrank.live.user_posts import partial_pages
from hazardrank.warehouse.database import Warehouse

# Used for an account that has not been looked up, and for numbers that no profile gives.
ASSUMED_POSTS_PER_DAY = 5
ASSUMED_FOLLOWS = 1500
ASSUMED_INCLUDED_PER_POST = 1 / 3
# With fewer posts than this, we cannot estimate how often an account posts.
_MIN_POSTS_FOR_RATE = 20
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Estimate:
    lookups: int
    posts: int
    follows: int
    # The number of accounts that have no profile, so that their cost is based on assumptions.
    assumed: int
    budget: Budget

    def items(self) -> list[tuple[str, Decimal]]:
        price = self.budget.price
        billed_posts = round(self.posts * (1 + ASSUMED_INCLUDED_PER_POST))
        return [
            (counted(self.lookups, "lookup"), price("lookup", users=self.lookups)),
            (counted(self.posts, "post"), price("timeline", posts=billed_posts)),
            (counted(self.follows, "follow"), price("follows", users=self.follows)),
        ]

    @property
    def total(self) -> Decimal:
        return sum((cost for _, cost in self.items()), Decimal(0))

    def __str__(self) -> str:
        budget = self.budget
        items = ", ".join(f"{dollars(cost)} for {what}" for what, cost in self.items() if cost)
        text = (
            f"Collecting from X should cost about {dollars(self.total)}"
            f"{f': {items}' if items else ''}. Of {budget.name}, {dollars(budget.left)} is left"
        )
        return text + (", so it will stop early." if self.total > budget.left else ".")


def wanted_users(db: Warehouse, scope: Scope, pins: Pins) -> list[str]:
    """The pinned users for whom there is something to fetch."""
    walks, lists = store.walks(db), store.follow_states(db)
    partial = {page.user_id for page in partial_pages(db, scope)}
    return [
        user
        for user in pins.owners
        if user in partial or fetchable(walks[user], scope) or lists[user].is_due(scope)
    ]


def estimate(
    db: Warehouse, scope: Scope, budget: Budget, users: Sequence[str], unknown_handles: int = 0
) -> Estimate:
    profiles, walks, lists = store.profiles(db), store.walks(db), store.follow_states(db)
    known = [(profiles.get(user), walks[user], lists[user]) for user in users]
    known += [(None, [], FollowState())] * unknown_handles
    readable = [row for row in known if not (row[0] and row[0].protected)]
    return Estimate(
        lookups=len(set(users) - store.spare_profiles(db)) + unknown_handles,
        posts=round(sum(_posts(scope, profile, done) for profile, done, _ in readable)),
        follows=sum(_follows(scope, profile, state) for profile, _, state in readable),
        assumed=sum(profile is None for profile, _, _ in known),
        budget=budget,
    )


def _posts(scope: Scope, profile: Profile | None, walks: Sequence[Walk]) -> float:
    """Posts per day times the days to fetch, capped by the timeline's depth and the post count."""
    born = (profile and profile.created) or DAWN
    total = profile.post_count if profile else None
    held = sum(walk.posts for walk in walks)
    pace: float = ASSUMED_POSTS_PER_DAY
    if held >= _MIN_POSTS_FOR_RATE:
        days = sum((s.ceiling.time - max(s.floor.time, born)) / _DAY for s in stretches(walks))
        pace = held / max(days, 1)
    elif total is not None:
        pace = total / max((scope.now - born) / _DAY, 1)
    posts = 0.0
    for gap in fetchable(walks, scope):
        likely = pace * max((gap.ceiling.time - max(gap.floor.time, born)) / _DAY, 0)
        if scope.platform.depth and not scope.settings.archive_search:
            newer = sum(walk.posts for walk in walks if walk.since >= gap.ceiling.time)
            likely = min(likely, max(scope.platform.depth - newer, 0))
        posts += likely
    return posts if total is None else min(posts, total)


def _follows(scope: Scope, profile: Profile | None, state: FollowState) -> int:
    if not state.is_due(scope):
        return 0
    if profile is None or profile.follow_count is None:
        return ASSUMED_FOLLOWS
    return max(profile.follow_count - state.entries, 0)
