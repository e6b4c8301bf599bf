"""Read the stored pages again whenever the code that reads them has changed. Nothing is fetched."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from hazardrank.base import code
from hazardrank.live import bluesky, store, version_1, x, x_pages
from hazardrank.live.failures import Failure
from hazardrank.live.service import NOT_FOUND, Feed, Page, Route
from hazardrank.live.user_posts import UserPosts
from hazardrank.warehouse.database import Warehouse


def reread_if_outdated(db: Warehouse) -> None:
    """Rebuild the posts from the stored pages if needed. The caller must open a transaction."""
    stored, reader = store.fact(db, "reader"), code.checksum(__name__, libraries=False)
    if stored == reader:
        return
    db.clear("live_posts", "live_flaws")
    profiles = store.profiles(db)
    # Version 1 kept no checksum.
    walks = store.walks(db) if stored is None else {}
    for user_id in [user for (user,) in db.rows("live/page_owners") if user]:
        profile, posts, read_none = profiles.get(user_id), UserPosts(db, user_id), False
        for route, page in _pages_of_posts(db, Feed(user_id, profile and profile.created)):
            posts.add(route, page)
            read_none |= bool(page.unreadable and not page.posts)
        posts.save()
        if profile and user_id in walks:
            platform = bluesky.PLATFORM if _is_on_bluesky(user_id) else x.PLATFORM
            version_1.withdraw_false_coverage(db, platform, profile, walks[user_id], read_none)
    lookups = list(_lookups(db))
    latest = {profile.user_id: profile for page in lookups for profile in page.profiles}
    db.run("live/mark_opted_out", users=[u for u, profile in latest.items() if profile.opted_out])
    if stored is None:
        # Version 1 assumed that nobody has a handle whenever a lookup did not return it.
        proven = [key for page in lookups for key, why in page.missing.items() if why == NOT_FOUND]
        db.run("live/drop_unproven_vacancies", proven=proven)
    store.save_fact(db, "reader", reader)


def _pages_of_posts(db: Warehouse, feed: Feed) -> Iterator[tuple[Route, Page]]:
    read = bluesky.read_posts if _is_on_bluesky(feed.user_id) else x_pages.read_posts
    # For each cursor, how far the pages before it had come.
    reached: dict[str | None, datetime | None] = {}
    for fetched, route, cursor, body in db.rows("live/pages", user_id=feed.user_id):
        above = reached.get(cursor) if cursor else None
        with suppress(Failure):  # Such a page holds only an error.
            page = read(json.loads(body), feed._replace(reached=above))
            page.fetched, reached[page.cursor] = fetched, page.oldest.time if page.oldest else above
            yield route, page


def _lookups(db: Warehouse) -> Iterator[Page]:
    for *_, text in db.rows("live/pages", user_id=None):
        body = json.loads(text)
        is_bluesky = "profiles" in body or "did" in body
        with suppress(Failure):
            yield bluesky.read_profiles(body) if is_bluesky else x_pages.read_profiles(body)


def _is_on_bluesky(user_id: str) -> bool:
    return user_id.startswith("did:")
