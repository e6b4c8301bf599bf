"""Use the post count on a profile to tell whether the user's pages ended too early.

Both services sometimes drop a cursor, or answer with nothing, while older posts exist.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import takewhile

from hazardrank.live.coverage import Walk, doubted_walks, stretches
from hazardrank.live.service import DAWN, Platform, Profile
from hazardrank.warehouse.database import Warehouse

# Deleted posts may take up room in a timeline, so a count this close to its depth proves nothing.
DEPTH_MARGIN = 200
# A profile also counts some hidden or deleted posts. A walk is short only if the missing posts
# exceed both this number and this share.
_FEW_POSTS, _SMALL_SHARE = 10, 0.05


def falls_short(
    db: Warehouse,
    platform: Platform,
    profile: Profile,
    counted_at: datetime,
    walk: Walk,
    walks: Sequence[Walk],
) -> bool:
    """Whether the profile's count contradicts a walk that found no post older than its `since`."""
    total, depth = profile.post_count, platform.depth
    if total is None:
        return False
    asked = {"user_id": walk.user_id, "since": walk.since, "with_reposts": platform.counts_reposts}
    [(in_all, since, searched)] = db.rows("live/seen_counts", **asked)
    if depth is None:
        # Such a feed is read from its newest post, so this walk saw all the posts that it can see.
        return _is_large(total, since) or min(total, in_all) > since
    if _reaches(counted_at, walk, walks):
        if walk.route == "search" or total <= depth:
            return _is_large(total, in_all)
        return _is_large(depth - DEPTH_MARGIN, since)
    # Some later posts were not fetched, so the count tells us less and cannot remove a doubt.
    if any(other.state == "doubtful" and other.since == walk.since for other in walks):
        return True
    if walk.route == "timeline":
        return False
    if any(other.state == "short" and other.posts for other in walks):
        return _is_large(total - depth, searched)
    return not in_all and _is_large(total, depth) and (profile.created or DAWN) < walk.until


def first_page_size(usual: int, doubts: int) -> int:
    """After an early end, move the page boundaries. Only a true end stays at the same item."""
    return usual // 2 if doubts % 2 else usual


def is_confirmed(walk: Walk, walks: Sequence[Walk]) -> bool:
    """Whether an earlier walk found the same end, which shows that the profile's count is wrong."""
    if walk.reached:
        return any(last.reached == walk.reached for last in doubted_walks(walk.floor, walks)[-1:])
    # An outage can also give an empty feed, but is unlikely to last a whole day.
    empty = takewhile(lambda other: not (other.reached or other.posts), reversed(walks))
    doubted_at = [other.until for other in empty if other.state == "doubtful"]
    return any(walk.until - time >= timedelta(days=1) for time in doubted_at)


def misses_new_posts(db: Warehouse, walk: Walk, walks: Sequence[Walk]) -> bool:
    """Whether the profile's count rose by many more than were found between two runs."""
    counts = sorted((w.until, w.post_count) for w in walks if w.post_count is not None)
    before = [count for until, count in counts if until == walk.floor_time]
    after = [(until, count) for until, count in counts if until >= walk.until]
    if not (before and after):
        return False
    until, count = after[0]
    asked = {"user_id": walk.user_id, "since": walk.floor_time, "until": until}
    return _is_large(count - before[-1], db.rows("live/posts_between", **asked)[0][0])


def _is_large(expected: int, seen: int) -> bool:
    return expected - seen > max(_FEW_POSTS, _SMALL_SHARE * expected)


def _reaches(time: datetime, walk: Walk, walks: Sequence[Walk]) -> bool:
    """Whether there is no gap between this walk and `time`, give or take a day."""
    above = [s.ceiling.time for s in stretches(walks) if s.floor.time <= walk.until]
    return max([walk.until, *above]) >= time - timedelta(days=1)
