"""Posts from JSON that an API or a collecting tool wrote, each record known by its shape."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import Any

from hazardrank.readers import archive, bluesky, x_v1, x_v2
from hazardrank.readers.decoding.json_values import POST_LISTS, Value, json_values, script_variable
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.values import BadRecord
from hazardrank.readers.owners import Who, author_by_name, named_by, named_by_user
from hazardrank.readers.records import Post, Reject

Json = dict[str, Any]
_SAMPLE = 50
# What a stream sends between posts.
_NOTICES = {
    "limit", "delete", "scrub_geo", "status_withheld", "user_withheld", "disconnect", "warning",
    "friends", "info",
}  # fmt: skip
_V2_MARKS = {
    "referenced_tweets", "referenced_posts", "edit_history_tweet_ids", "edit_history_post_ids",
    "note_tweet", "note_post", "public_metrics", "__twarc",
}  # fmt: skip
_ARCHIVED_POSTS = re.compile(r"window\.YTD\.(?:tweets?|community_tweet)\.|(?!window\.YTD\.)")


def holds_api_posts(source: Source) -> bool:
    """As opposed to flat records, which are read as a table."""
    values = [v for v in islice(json_values(source), _SAMPLE) if isinstance(v, Value)]
    return bool(script_variable(source)) or any(_is_api(value.data) for value in values)


def json_posts(source: Source) -> Iterator[Post | Reject]:
    if not _ARCHIVED_POSTS.match(script_variable(source)):
        return
    owner, texts = _Owner(source), archive.long_texts(source) if script_variable(source) else {}
    for found in _posts(source):
        if isinstance(found, Reject):
            yield found
            continue
        post, value = found
        if not (post.author or post.author_id):
            if not owner.who:
                yield source.reject(value.line, "it names no author", value.raw)
                continue
            post = post._replace(author=owner.who[0], author_id=owner.who[1])
        yield archive.completed(post, texts)


class _Owner:
    """The one author of a file whose posts name none, looked for only when needed."""

    def __init__(self, source: Source) -> None:
        self.source = source

    @cached_property
    def who(self) -> Who | None:
        source = self.source
        posts = (p[0] for p in islice(_posts(source), 1000) if not isinstance(p, Reject))
        if any(post.author or post.author_id for post in posts):
            return None  # the file does name authors, so a post without one is broken
        if who := archive.archive_owner(source) or named_by_user(source):
            return who
        if not named_by(source.path.name) and (who := archive.owner_by_links(source)):
            source.warn(f"the posts name no author, so {who[0]} was taken from their links.")
            return who
        return author_by_name(source)


def _posts(source: Source) -> Iterator[tuple[Post, Value] | Reject]:
    for value in json_values(source):
        if isinstance(value, Reject):
            yield value
            continue
        try:
            items = list(_items(source, value))
        except BadRecord as error:
            yield source.reject(value.line, error, value.raw)
            continue
        for item, read in items:
            try:
                yield read(item.data), item
            except BadRecord as error:
                yield source.reject(item.line, error, item.raw)


def _items(source: Source, value: Value) -> Iterator[tuple[Value, Callable[[Any], Post]]]:
    """The posts in a record or a page, each with its reader."""
    data = value.data
    if not isinstance(data, dict) or _reader(data):
        yield value, _any_post
    elif "data" in data:
        read = partial(_page_post, x_v2.included(data), _timeline_owner(data))
        items = value.items("data") if isinstance(data["data"], list) else ()
        yield from ((item, read) for item in items)
        if isinstance(data["data"], dict):
            yield value._replace(data=data["data"]), read
    elif key := _list_key(data):
        yield from ((item, _any_post) for item in value.items(key))
    elif "meta" in data or (len(data) <= 2 and data.keys() & _NOTICES):
        return
    elif data.keys() & {"errors", "error"} or {"title", "detail"} <= data.keys():
        message = "this is an error that the API sent in place of posts, so some may be missing."
        source.warn(message, value.line, once="API error")
    else:
        yield value, _any_post


def _page_post(extras: x_v2.Included, owner: str | None, item: Json) -> Post:
    post = x_v2.post(item, extras)
    return post if post.author or post.author_id else post._replace(author_id=owner)


def _timeline_owner(page: Json) -> str | None:
    with suppress(KeyError, TypeError):
        if found := re.search(r"/users/(\d+)/tweets", page["__twarc"]["url"]):
            return found[1]
    return None


def _any_post(data: Any) -> Post:
    if not isinstance(data, dict):
        raise BadRecord("it is not a JSON object")
    if read := _reader(data):
        return read(data)
    if "created_at" in data and data.keys() & {"id_str", "full_text"}:
        return x_v1.status_post(data)
    if {"id", "text", "created_at"} <= data.keys():
        return x_v2.post(data)
    raise BadRecord("it is not a post: an id, a time or a text is missing")


def _reader(data: Json) -> Callable[[Json], Post] | None:
    def has(key: str) -> bool:
        return isinstance(data.get(key), dict)

    if has("tweet"):
        return lambda record: _any_post(record["tweet"])
    if has("post") and "uri" in data["post"]:
        return bluesky.feed_post
    if has("record") and "uri" in data:
        return lambda view: bluesky.feed_post({"post": view})
    if has("user") and "date" in data and ("rawContent" in data or "content" in data):
        return x_v1.scraped_post
    if "created_at" not in data or not ("text" in data or "full_text" in data):
        return None
    if data.keys() & _V2_MARKS or "author_id" in data or has("author"):
        return x_v2.post if "id" in data else None
    if has("user") or (has("entities") and "id_str" in data) or has("retweeted_status"):
        return x_v1.status_post
    return None


def _list_key(data: Json) -> str | None:
    return next((key for key in POST_LISTS if isinstance(data.get(key), list)), None)


def _is_api(data: Any) -> bool:
    if not isinstance(data, dict):
        return False
    if _reader(data) or data.keys() & {"includes", "meta", "errors", "search_metadata", "__twarc"}:
        return True
    items = data.get(_list_key(data) or "data")
    if isinstance(items, list):
        return not items or any(
            isinstance(item, dict) and _reader(item) for item in items[:_SAMPLE]
        )
    return isinstance(items, dict) and _reader(items) is not None
