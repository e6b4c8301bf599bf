"""Bluesky's public API, over plain HTTP.

We use no typed client, because those reject a whole page if it has a new kind of embed.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from hazardrank.live.failures import Outage, Unavailable
from hazardrank.live.payloads import count, moment, objects, part, unreadable, word
from hazardrank.live.service import (
    NOT_FOUND,
    Boundary,
    Feed,
    Flaw,
    Json,
    Page,
    Platform,
    Profile,
    Route,
)
from hazardrank.live.transport import Transport
from hazardrank.readers.decoding.values import BadRecord
from hazardrank.readers.formats.bluesky import Imported, feed_post, has_opted_out

PLATFORM = Platform(
    name="Bluesky",
    handle_form=re.compile(
        r"(?=.{3,253}$)([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z]([a-z0-9-]{0,61}[a-z0-9])?"
    ),
    id_form=re.compile(r"did:[a-z]+:[A-Za-z0-9._:%-]*[A-Za-z0-9._-]"),
    page_sizes={"lookup": (1, 25), "timeline": (1, 100), "follows": (1, 100)},
    depth=None,
    seeks_from=None,
    # Answers are cached, and a post written offline is listed at the time it was written.
    overlap=timedelta(days=1),
    counts_reposts=False,
)


class Bluesky:
    def __init__(self, transport: Transport, screen: Callable[[Json], Json]) -> None:
        """`screen` removes from each answer what must not be stored."""
        self._transport, self._screen = transport, screen

    def lookup(self, kind: Literal["id", "handle"], keys: Sequence[str]) -> Page:
        body = self._get("actor.getProfiles", "profiles", actors=list(keys))
        return read_profiles(self._screen(body))

    def lookup_one(self, kind: Literal["id", "handle"], key: str) -> Page:
        try:
            return read_profiles(self._screen(self._get("actor.getProfile", "did", actor=key)))
        except Unavailable as reason:
            return Page({}, missing={key: str(reason)})

    def posts(
        self,
        route: Route,
        feed: Feed,
        floor: Boundary | None,
        ceiling: Boundary | None,
        cursor: str | None,
        size: int,
    ) -> Page:
        """A feed accepts no bounds. It starts at its newest item, and the caller stops paging."""
        body = self._get(
            "feed.getAuthorFeed", "feed", actor=feed.user_id, limit=size, cursor=cursor
        )
        page = read_posts(self._screen(body), feed)
        return replace(page, is_full=len(objects(body, "feed")) >= size)

    def follows(self, user_id: str, cursor: str | None, size: int) -> Page:
        body = self._get("graph.getFollows", "follows", actor=user_id, limit=size, cursor=cursor)
        is_full, body = len(objects(body, "follows")) >= size, self._screen(body)
        followed = [found for user in objects(body, "follows") if (found := word(user.get("did")))]
        return Page(body, word(body.get("cursor")), followed=followed, is_full=is_full)

    def _get(self, method: str, key: str, **parameters: Any) -> Json:
        body = self._transport.request("GET", f"/xrpc/app.bsky.{method}", params=parameters).json()
        if key not in body:
            raise Outage(f'the answer held no "{key}"')
        return body


def read_profiles(body: Json) -> Page:
    users = objects(body, "profiles") or [body]
    return Page(body, profiles=[_profile(user) for user in users if word(user.get("did"))])


def read_posts(body: Json, feed: Feed) -> Page:
    page, above = Page(body, word(body.get("cursor"))), feed.reached
    joined = feed.created and feed.created.replace(tzinfo=UTC)
    # A pinned post is out of order, and appears again in its proper place.
    for item in (i for i in objects(body, "feed") if not _reason(i).endswith("#reasonPin")):
        time, is_repost = _listed_at(item), _reason(item).endswith("#reasonRepost")
        if is_repost and time and above:
            # A repost shows only when it was indexed, which can be long after it was made.
            time = min(time, above)
        if time:
            page.newest, page.oldest, above = page.newest or Boundary(time), Boundary(time), time
        try:
            post = feed_post(item, joined)
        except Imported:
            page.flaws.append(Flaw(item["post"]["uri"], "imported"))
        except BadRecord:
            page.flaws.append(unreadable(item, part(item, "post").get("uri")))
        else:
            capped = time.replace(tzinfo=UTC) if is_repost and time else post.time
            page.posts.append(post._replace(time=capped))
    return page


def name_unavailable(status: int, body: Json) -> None:
    """Bluesky answers 400 both for an account that is gone and for a bad request."""
    if status != 400:
        return
    reasons = {"AccountTakedown": "suspended", "AccountDeactivated": "deactivated"}
    if reason := reasons.get(str(body.get("error"))):
        raise Unavailable(reason)
    if "not found" in str(body.get("message")).lower():
        raise Unavailable(NOT_FOUND)


def _reason(item: Json) -> str:
    return str(part(item, "reason").get("$type"))


def _listed_at(item: Json) -> datetime | None:
    """The time by which the feed sorts an item. A repost's own post may be years older."""
    if _reason(item).endswith("#reasonRepost"):
        stated = [item["reason"].get("indexedAt")]
    else:
        post = part(item, "post")
        stated = [post.get("indexedAt"), part(post, "record").get("createdAt")]
    return min(filter(None, map(moment, stated)), default=None)


def _profile(user: Json) -> Profile:
    handle = word(user.get("handle"))
    return Profile(
        user["did"],
        # Bluesky shows "handle.invalid" for every handle whose domain it cannot verify.
        None if handle in (None, "handle.invalid") else str(handle).lower(),
        moment(user.get("createdAt")),
        count(user.get("postsCount")),
        count(user.get("followsCount")),
        protected=False,
        opted_out=has_opted_out(user),
    )
