"""A fake of Bluesky's public API with its documented paging, limits and errors."""

from dataclasses import dataclass, field
from datetime import datetime
from itertools import count

from tests.live.fake_server import FakeServer, Reply
from tests.live.fake_x import stamp

_SERIAL = count()


@dataclass
class Actor:
    id: str
    handle: str
    state: str = "open"  # or AccountTakedown, AccountDeactivated
    feed: list = field(default_factory=list)  # Pairs of a sort key and an item.
    follows: list = field(default_factory=list)
    pinned: dict | None = None
    created: datetime = datetime(2023, 1, 1)
    opted_out: bool = False
    # The profile counts these, and no list has them.
    phantom_posts: int = 0
    phantom_follows: int = 0

    @property
    def view(self):
        labels = [{"src": self.id, "val": "!no-unauthenticated"}] * self.opted_out
        return {"did": self.id, "handle": self.handle, "labels": labels}


def invalid(message, error="InvalidRequest"):
    return Reply(400, {"error": error, "message": message})


class FakeBluesky(FakeServer):
    def __init__(self):
        super().__init__()
        self.actors = {}
        self.hidden = set()  # Posts and followed users that are dropped after their page is cut.
        self.cursor_age = 0  # Raise it, and the cursors given so far are malformed.
        self.cursor_lost_after = None  # A list gives no cursor once it is this many items deep.
        self.ends_in_empty_page = False  # As older servers do, which give every page a cursor.
        self.overlooked = set()  # Handles that getProfiles leaves out, though they exist.

    def add_user(self, did, handle):
        self.actors[did] = Actor(did, handle)
        return self.actors[did]

    def post(self, actor, time, text="hello", *, indexed=None, mentions=(), reply=None, quote=None):
        record = {"$type": "app.bsky.feed.post", "createdAt": stamp(time)}
        for other in mentions:
            start = len(text.encode()) + 1
            text += f" @{other.handle}"
            feature = {"$type": "app.bsky.richtext.facet#mention", "did": other.id}
            index = {"byteStart": start, "byteEnd": len(text.encode())}
            record.setdefault("facets", []).append({"index": index, "features": [feature]})
        view = {
            "uri": f"at://{actor.id}/app.bsky.feed.post/{next(_SERIAL)}",
            "author": actor.view,
            "record": record,
            "indexedAt": stamp(indexed or time),
        }
        item, record["text"] = {"post": view}, text
        if reply:
            link = {"uri": reply["uri"]}
            record["reply"] = {"parent": link, "root": link}
            item["reply"] = {"parent": link | {"notFound": True}, "root": link | {"notFound": True}}
        if quote:
            record["embed"] = {"$type": "app.bsky.embed.record", "record": {"uri": quote["uri"]}}
        self._list(actor, min(time, indexed or time), item)
        return view

    def repost(self, actor, time, view, indexed=None):
        reason = {"$type": "app.bsky.feed.defs#reasonRepost", "by": actor.view}
        reason["indexedAt"] = stamp(indexed or time)
        self._list(actor, time, {"post": view, "reason": reason})

    def _list(self, actor, time, item):
        actor.feed.append((f"{stamp(time)}{next(_SERIAL):09}", item))

    def answer(self, request):
        handlers = {
            "/xrpc/app.bsky.actor.getProfiles": self._profiles,
            "/xrpc/app.bsky.actor.getProfile": lambda request: self._profile(self._actor(request)),
            "/xrpc/app.bsky.feed.getAuthorFeed": self._feed,
            "/xrpc/app.bsky.graph.getFollows": self._follows,
        }
        if request.path not in handlers:
            return Reply(501, {"error": "MethodNotImplemented"})
        return Reply(200, handlers[request.path](request))

    def _find(self, name):
        return next((a for a in self.actors.values() if name in (a.id, a.handle)), None)

    def _actor(self, request):
        actor = self._find(request.get("actor"))
        if actor is None:
            raise invalid("Profile not found")
        if actor.state != "open":
            raise invalid("This account is not available", actor.state)
        return actor

    def _profiles(self, request):
        names = request.query["actors"]
        if len(names) > 25 or not all("." in name or name.startswith("did:") for name in names):
            raise invalid("actors must be at most 25 handles or DIDs")
        actors = [actor for name in names if (actor := self._find(name)) and actor.state == "open"]
        return {"profiles": [self._profile(a) for a in actors if a.handle not in self.overlooked]}

    def _profile(self, actor):
        posts = sum("reason" not in item for _, item in actor.feed) + actor.phantom_posts
        counts = {"postsCount": posts, "followsCount": len(actor.follows) + actor.phantom_follows}
        return actor.view | counts | {"createdAt": stamp(actor.created)}

    def _feed(self, request):
        actor = self._actor(request)
        items, cursor = self._page(request, actor.feed)
        shown = [item for item in items if item["post"]["uri"] not in self.hidden]
        if actor.pinned and not request.get("cursor"):
            # Sent unasked, which the real service does not do, to show that it does no harm.
            pin = {"$type": "app.bsky.feed.defs#reasonPin"}
            shown.insert(0, {"post": actor.pinned, "reason": pin})
        return {"feed": shown} | cursor

    def _follows(self, request):
        actor = self._actor(request)
        entries = [(f"{place:09}", {"did": did}) for place, did in enumerate(actor.follows)]
        follows, cursor = self._page(request, entries)
        shown = [user for user in follows if user["did"] not in self.hidden]
        return {"subject": actor.view, "follows": shown} | cursor

    def _page(self, request, entries):
        limit = int(request.get("limit", 50))
        if not 1 <= limit <= 100:
            raise invalid("limit must be between 1 and 100")
        age, _, below = request.get("cursor", f"{self.cursor_age}|~").partition("|")
        if age != str(self.cursor_age):
            return [], {}
        page = sorted((e for e in entries if e[0] < below), key=lambda e: e[0])[::-1][:limit]
        if not page:
            return [], {}
        depth = sum(key >= page[-1][0] for key, _ in entries)
        is_last = depth == len(entries) and not self.ends_in_empty_page
        is_lost = self.cursor_lost_after is not None and depth >= self.cursor_lost_after
        cursor = {} if is_last or is_lost else {"cursor": f"{self.cursor_age}|{page[-1][0]}"}
        return [item for _, item in page], cursor
