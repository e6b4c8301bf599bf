"""Withdraw the coverage that release 0.1 claimed without having seen the posts.

That release trusted every end of a list, and went on paging past posts that it could not read.
A withdrawn period becomes a gap between stored posts, so that no stored post is bought again.
"""

from dataclasses import replace

from hazardrank.live import store
from hazardrank.live.coverage import Walk
from hazardrank.live.service import Boundary, Platform, Profile
from hazardrank.live.shortfall import falls_short
from hazardrank.warehouse.database import Warehouse


def withdraw_false_coverage(
    db: Warehouse, platform: Platform, profile: Profile, walks: list[Walk], read_none: bool
) -> None:
    """`read_none` is true if one of this user's pages had entries, but no readable one."""
    rows = db.rows("live/post_times", user_id=profile.user_id)
    held = [Boundary(time, post_id) for post_id, time in rows]
    counted_at = dict(db.rows("live/lookup_times"))[profile.user_id]
    withdrawn = []
    for walk in walks:
        proven = _proven(walk, held)
        if read_none:
            withdrawn.append(_from_its_newest_post(proven, held))
        elif _ran_out_of_pages(walk, proven):
            # A search that starts at a stored post should return at least that post.
            found_nothing = walk.route == "search" and walk.ceiling_id and not walk.posts
            others = [proven if other is walk else other for other in walks]
            if found_nothing or falls_short(db, platform, profile, counted_at, proven, others):
                withdrawn.append(proven)
    for walk in withdrawn:
        store.save_walk(db, walk)


def _proven(walk: Walk, held: list[Boundary]) -> Walk:
    """The walk, closed at the oldest post that it saw."""
    below = [place for place in held if place.time <= walk.until]
    # A Bluesky walk has no post ids, but it saw the posts that were newest when it ran.
    seen = [p for p in held if p.post_id == walk.oldest_id] or below[: walk.posts]
    since = max(walk.since, seen[-1].time) if seen else walk.until
    return replace(walk, since=since, cursor=None, state="done")


def _from_its_newest_post(walk: Walk, held: list[Boundary]) -> Walk:
    newest = next((place.time for place in held if place.post_id == walk.newest_id), walk.until)
    return replace(walk, until=max(walk.since, newest))


def _ran_out_of_pages(walk: Walk, proven: Walk) -> bool:
    """Whether the walk was closed because its pages ran out, rather than by an older post."""
    ran_out = walk.state == "done" and walk.since == walk.floor_time < proven.since
    return ran_out or walk.state == "short"
