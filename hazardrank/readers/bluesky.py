"""Posts and reposts of Bluesky's feeds. Accounts are known by DID, and posts by at:// address."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from hazardrank.readers.decoding.times import instant
from hazardrank.readers.decoding.values import (
    BadRecord,
    Kind,
    handle,
    post_text,
    reference,
    references,
    required_id,
    shaped,
)
from hazardrank.readers.records import Post, Reference

Json = dict[str, Any]
_CLOCK_ERROR = timedelta(days=1)


@shaped
def feed_post(item: Json) -> Post:
    """The action that one feed item stands for. In a repost, `post` is the original."""
    view = item["post"]
    uri, author, record = required_id(view["uri"]), view["author"], view["record"]
    text = post_text(record.get("text", ""), escaped=False)
    name, did = handle(author.get("handle") or ""), required_id(author["did"])
    reason = item.get("reason") or {}
    if not reason.get("by"):
        refs = references([*_targets(item), *_mentions(record)])
        return Post(uri, name, _written_at(view), text, did, refs)
    reposter = required_id(reason["by"]["did"])
    # Not every copy of a repost has an address of its own, so its id cannot rest on one.
    return Post(
        f"{reposter}/repost/{uri}",
        handle(reason["by"].get("handle") or ""),
        instant(_stamp(reason, "indexed")),
        f"RT @{name}: {text}" if name else text,
        reposter,
        references([Reference("retweet", name, did, uri), *_mentions(record)]),
    )


def _stamp(part: Json, event: str) -> Any:
    """The API writes createdAt, and the atproto package's dumps created_at."""
    return part.get(f"{event}At") or part.get(f"{event}_at")


def _written_at(view: Json) -> datetime:
    """The author's own program sets the time, so an impossible one yields to the server's."""
    indexed = _stamp(view, "indexed")
    try:
        claimed = instant(_stamp(view["record"], "created"))
    except BadRecord:
        return instant(indexed)
    return instant(indexed) if indexed and claimed > instant(indexed) + _CLOCK_ERROR else claimed


def _targets(item: Json) -> Iterator[Reference]:
    view = item["post"]
    if quoted := _embedded(view["record"]):
        yield from _pointer("quote", quoted, _embedded(view))
    if reply := view["record"].get("reply"):
        yield from _pointer("reply", reply["parent"], (item.get("reply") or {}).get("parent") or {})


def _embedded(part: Json) -> Json:
    """The record that a post embeds. Beside media it lies one level deeper."""
    record = (part.get("embed") or {}).get("record") or {}
    return record.get("record") or record


def _pointer(kind: Kind, link: Json, view: Json) -> Iterator[Reference]:
    """The address names the author even of a deleted or blocked post. Lists embed like posts."""
    did, _, path = (link.get("uri") or "").removeprefix("at://").partition("/")
    if path.startswith("app.bsky.feed.post/"):
        yield reference(kind, (view.get("author") or {}).get("handle"), did, link["uri"])


def _mentions(record: Json) -> Iterator[Reference]:
    encoded = record.get("text", "").encode("utf-8", "replace")
    for facet in record.get("facets") or ():
        index = facet.get("index") or {}
        start = index.get("byteStart", index.get("byte_start", 0))
        end = index.get("byteEnd", index.get("byte_end", 0))
        label = encoded[int(start) : int(end)].decode("utf-8", "replace")
        for feature in facet.get("features") or ():
            if did := feature.get("did"):
                yield reference("mention", label if label.startswith("@") else None, did)
