"""Bluesky's public API, by plain HTTP: typed clients fail whole pages on a new kind of embed."""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, Literal

from hazardrank.live.failures import Outage, Unavailable
from hazardrank.live.payloads import count, moment, objects, part, readable, word
from hazardrank.live.service import Edge, Json, Page, Platform, Profile, Route
from hazardrank.live.transport import Transport
from hazardrank.readers.formats.bluesky import feed_post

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
)


class Bluesky:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport

    def lookup(self, kind: Literal["id", "handle"], keys: Sequence[str]) -> Page:
        body, users = self._get("actor.getProfiles", "profiles", actors=list(keys))
        return Page(body, profiles=[_profile(user) for user in users if word(user.get("did"))])

    def posts(
        self,
        route: Route,
        user_id: str,
        floor: Edge | None,
        ceiling: Edge | None,
        cursor: str | None,
        size: int,
    ) -> Page:
        """A feed takes no bounds: it starts at its newest item, and the caller stops in time."""
        body, feed = self._get(
            "feed.getAuthorFeed", "feed", actor=user_id, limit=size, cursor=cursor
        )
        # A pinned post stands out of order, and comes again in its place.
        items = [item for item in feed if not _reason(item).endswith("#reasonPin")]
        posts = readable(items, feed_post)
        edges = [edge for item in items if (edge := _place(item))]
        return Page(
            body,
            word(body.get("cursor")),
            posts=posts,
            unreadable=len(items) - len(posts),
            newest=edges[0] if edges else None,
            oldest=edges[-1] if edges else None,
        )

    def follows(self, user_id: str, cursor: str | None, size: int) -> Page:
        body, users = self._get(
            "graph.getFollows", "follows", actor=user_id, limit=size, cursor=cursor
        )
        followed = [found for user in users if (found := word(user.get("did")))]
        return Page(body, word(body.get("cursor")), followed=followed)

    def _get(self, method: str, key: str, **parameters: Any) -> tuple[Json, list[Json]]:
        body = self._transport.request("GET", f"/xrpc/app.bsky.{method}", params=parameters).json()
        if key not in body:
            raise Outage(f'the answer held no "{key}"')
        return body, objects(body, key)


def name_unavailable(status: int, body: Json) -> None:
    """Bluesky answers 400 both for an account that is gone and for a bad request."""
    if status != 400:
        return
    reasons = {"AccountTakedown": "suspended", "AccountDeactivated": "deactivated"}
    if reason := reasons.get(str(body.get("error"))):
        raise Unavailable(reason)
    if "not found" in str(body.get("message")).lower():
        raise Unavailable("not found")


def _reason(item: Json) -> str:
    return str(part(item, "reason").get("$type"))


def _place(item: Json) -> Edge | None:
    """Where an item is listed. A repost carries the original's dates, which may be years old."""
    if _reason(item).endswith("#reasonRepost"):
        stated = [item["reason"].get("indexedAt")]
    else:
        post = part(item, "post")
        stated = [post.get("indexedAt"), part(post, "record").get("createdAt")]
    times = [time for value in stated if (time := moment(value))]
    return Edge(min(times)) if times else None


def _profile(user: Json) -> Profile:
    handle = word(user.get("handle"))
    return Profile(
        user["did"],
        # What Bluesky shows for every handle that fails its check of the domain.
        None if handle in (None, "handle.invalid") else str(handle).lower(),
        moment(user.get("createdAt")),
        count(user.get("postsCount")),
        count(user.get("followsCount")),
        protected=False,
    )
