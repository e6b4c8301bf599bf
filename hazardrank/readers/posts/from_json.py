"""Posts from nested JSON, each record read by the entry in `formats` that recognises it."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import Any

from hazardrank.readers.decoding.accounts import Who, references
from hazardrank.readers.decoding.cells import cell_text
from hazardrank.readers.decoding.columns import squashed
from hazardrank.readers.decoding.json_values import POST_LISTS, Value, json_values, script_variable
from hazardrank.readers.decoding.pointers import COUNT, EMPTY, TRUE, joined, pointers
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.values import BadRecord, Kind, topics_in
from hazardrank.readers.formats import archive, x_v1, x_v2
from hazardrank.readers.formats.entries import Json, RecordFormat
from hazardrank.readers.formats.json_tools import ARCHIVE, X_V1, X_V2, record_format
from hazardrank.readers.owners import author_by_name, named_by, named_by_user
from hazardrank.readers.posts.headers import KIND_FIELDS, Role, flag_kind, reference_role
from hazardrank.readers.posts.losses import Losses
from hazardrank.readers.posts.references import TYPED_RETWEET
from hazardrank.readers.records import Post, Reference, Reject

_Read = Callable[[Any], Post | None]
_SAMPLE = 50
_DEEPEST_LIST = 3
# An object with one of these keys is itself a post, even if it has a list of others.
_TEXT_KEYS = {"text", "full_text", "content", "body"}
# The keys of the notices that a stream sends between posts.
_NOTICES = {
    "limit", "delete", "scrub_geo", "status_withheld", "user_withheld", "disconnect", "warning",
    "friends", "info",
}  # fmt: skip
_ARCHIVED_POSTS = re.compile(r"window\.YTD\.(?:tweets?|community_tweet)\.|(?!window\.YTD\.)")
# Keys that the readers in `formats` already handle, or that never name an account.
_UNDERSTOOD = """id id_str rest_id uri url created_at date user author author_id author_user post
record value commit reply reason embed legacy core entities extended_entities extended_tweet
referenced_tweets referenced_posts retweeted retweeted_status quoted_status_result note_tweet
note_post content rawContent renderedContent source sourceUrl place geo card labels viewer"""


def json_format(source: Source) -> RecordFormat | None:
    """The format of a JSON file. None for flat records, which are read as a table."""
    if script_variable(source):
        return ARCHIVE
    values = [v.data for v in islice(json_values(source), _SAMPLE) if isinstance(v, Value)]
    return next(filter(None, map(_format_within, values)), None)


def json_posts(source: Source) -> Iterator[Post | Reject]:
    if not _ARCHIVED_POSTS.match(script_variable(source)):
        return
    owner, texts = _Owner(source), archive.long_texts(source) if script_variable(source) else {}
    other_keys = _OtherKeys(source)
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
        if post.platform in ("x", "bluesky"):
            post = other_keys.completed(archive.completed(post, texts), value.data, value.line)
        yield post
    other_keys.losses.report()


class _Owner:
    """The author of a file whose posts name none. It is looked up only when needed."""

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
    beside = archive.included_beside(source)
    for value in json_values(source):
        if isinstance(value, Reject):
            yield value
            continue
        try:
            items = list(_items(source, value, beside))
        except BadRecord as error:
            yield source.reject(value.line, error, value.raw)
            continue
        for item, read in items:
            try:
                if post := read(item.data):
                    yield post, item
            except BadRecord as error:
                yield source.reject(item.line, error, item.raw)


def _items(source: Source, value: Value, beside: x_v2.Included) -> Iterator[tuple[Value, _Read]]:
    """The posts in a record or a page, each with its reader."""
    data = value.data
    if not isinstance(data, dict):
        yield value, _unmarked_post
    elif entry := record_format(data):
        if entry.read:
            yield value, partial(x_v2.post, extras=beside) if entry is X_V2 else entry.read
        if entry.read_within:
            within, page = entry.read_within, dict(value.page)
            yield value, lambda record: within(record, page, source)
        for inner in entry.unwrap(data) if entry.unwrap else ():
            yield from _items(source, value._replace(data=inner), beside)
    elif "data" in data and _format_within(data) in (X_V2, None):
        read = partial(_page_post, x_v2.included(data), _timeline_owner(data))
        items = value.items("data") if isinstance(data["data"], list) else ()
        yield from ((item, read) for item in items)
        if isinstance(data["data"], dict):
            yield value._replace(data=data["data"]), read
    elif keys := _list_keys(data):
        for item in (item for key in keys for item in value.items(key)):
            yield from _items(source, item, beside)
    elif "meta" in data or (len(data) <= 2 and data.keys() & _NOTICES) or _is_empty_page(data):
        return
    elif data.keys() & {"errors", "error"} or {"title", "detail"} <= data.keys():
        message = "this is an error that the API sent in place of posts, so some may be missing."
        source.warn(message, value.line, once="API error")
    else:
        yield value, _unmarked_post


def _page_post(extras: x_v2.Included, owner: str | None, item: Json) -> Post:
    post = x_v2.post(item, extras)
    return post if post.author or post.author_id else post._replace(author_id=owner)


def _timeline_owner(page: Json) -> str | None:
    with suppress(KeyError, TypeError):
        if found := re.search(r"/users/(\d+)/tweets", page["__twarc"]["url"]):
            return found[1]
    return None


def _unmarked_post(data: Any) -> Post:
    """Read a minimal API record that no entry recognises, in a file of recognised records."""
    if not isinstance(data, dict):
        raise BadRecord("it is not a JSON object")
    if "created_at" in data and data.keys() & {"id_str", "full_text"}:
        return x_v1.status_post(data)
    if {"id", "text", "created_at"} <= data.keys():
        return x_v2.post(data)
    raise BadRecord("it is not a post: an id, a time or a text is missing")


def _list_keys(data: Json) -> list[str]:
    """The keys under which a page, a chat or a whole export keeps its posts."""
    if usual := [key for key in POST_LISTS if isinstance(data.get(key), list)]:
        return usual[:1]
    return [] if data.keys() & _TEXT_KEYS else [key for key in data if _format_of_list(data[key])]


def _is_empty_page(data: Json) -> bool:
    return [] in (data.get("messages"), data.get("items"))


def _format_of_list(part: Any, depth: int = 0) -> RecordFormat | None:
    """The format of the records in the first list of posts within a part of a record."""
    if depth > _DEEPEST_LIST or type(part) not in (list, dict):
        return None
    for child in part[:_SAMPLE] if type(part) is list else part.values():
        entry = _own_format(child) if type(part) is list and type(child) is dict else None
        if entry := entry or _format_of_list(child, depth + 1):
            return entry
    return None


def _own_format(record: Json) -> RecordFormat | None:
    entry = record_format(record)
    # A script's own records may use the API's keys, but rarely its time format too.
    is_own = entry is X_V2 and not re.search(r"(?:Z|\+00:?00)$", str(record["created_at"]))
    return None if is_own and not any(type(v) is dict for v in record.values()) else entry


def _format_within(data: Any) -> RecordFormat | None:
    """The format of a record, or of the records on a page."""
    if not isinstance(data, dict):
        return None
    if record_format(data):
        return _own_format(data)
    if "search_metadata" in data:
        return X_V1
    meta = data["meta"] if type(data.get("meta")) is dict else {}
    if data.keys() & {"includes", "__twarc"} or meta.keys() & {"result_count", "newest_id"}:
        return X_V2
    if data and data.keys() <= {"meta", "errors"}:
        return X_V2
    for items in (data[key] for key in _list_keys(data) or data.keys() & {"data"}):
        inner = items if isinstance(items, list) else [items]
        own = (record_format(item) for item in inner[:_SAMPLE] if isinstance(item, dict))
        is_bare_v2 = data.keys() & {"meta", "errors"} and any(
            _is_bare_v2(item) for item in inner[:1]
        )
        if entry := next(filter(None, own), None) or _format_of_list(items):
            return entry
        if is_bare_v2 or not inner:
            return X_V2
    return None


def _is_bare_v2(item: Any) -> bool:
    """Whether a record has only the fields that X's API v2 gives unless more are asked for."""
    return type(item) is dict and item.keys() <= {"id", "text", "created_at", "author_id", "lang"}


class _OtherKeys:
    """Reads references under keys that a script added to an API's records, or that a tool renamed.

    The keys are interpreted like the headers of a table. A key that looks like a reference but
    cannot be read gets a warning.
    """

    def __init__(self, source: Source) -> None:
        self.losses = Losses(source)
        mapping = self.losses.mapping
        kinds = {field: kind for kind, field in KIND_FIELDS.items()} | {"receiver": "mention"}
        self.named = {squashed(h): kinds[f] for f, h in mapping.items() if h and f in kinds}
        self.turned_off = {kinds[f] for f, header in mapping.items() if not header and f in kinds}
        self.topic = squashed(mapping.get("topic", "topic"))
        self.skipped = {k for k in _UNDERSTOOD.split() if squashed(k) not in self.named}

    def completed(self, post: Post, record: dict[str, Any], line: int) -> Post:
        keys = [key for key in record.keys() - self.skipped if record[key]]
        if not keys:
            return post
        found: dict[Kind, list[tuple[str, Role]]] = {}
        others = []
        for key in sorted(keys):
            role = reference_role(key)
            if kind := self.named.get(squashed(key)):
                role = Role(kind, role.part if role and role.kind == kind else "either")
            if role and role.kind in KIND_FIELDS:
                found.setdefault(role.kind, []).append((key, role))
            else:
                others.append(key)
        known = {ref.kind for ref in post.refs}
        if "retweet" not in known:
            for kind in sorted(found.keys() - known - self.turned_off):
                added = self._references(kind, found[kind], record, line)
                post = post._replace(refs=references([*post.refs, *added]))
        for key in others:
            post = self._with_other(post, key, record[key], line)
        return post

    def _references(
        self, kind: Kind, keys: list[tuple[str, Role]], record: dict[str, Any], line: int
    ) -> list[Reference]:
        parts, failed = [], []
        for key, role in sorted(keys, key=lambda item: item[1].rank):
            cell = cell_text(record[key])
            if cell not in EMPTY and not (role.may_be_count and COUNT.fullmatch(cell)):
                try:
                    parts.append(pointers(cell, role.part))
                except BadRecord:
                    failed.append((key, cell))
        if failed and not parts:
            self.losses.add("unreadable", failed[0][0], line, failed[0][1])
        return [Reference(kind, *pointer[:3]) for pointer in joined(parts)] if parts else []

    def _with_other(self, post: Post, key: str, value: Any, line: int) -> Post:
        if squashed(key) == self.topic:
            return post._replace(topic=topics_in(cell_text(value)))
        if flag_kind(key) == "retweet":
            has_source = any(r.kind == "retweet" for r in post.refs) or TYPED_RETWEET.search(
                post.text
            )
            if cell_text(value) in TRUE and not has_source:
                self.losses.add("sourceless", "retweet", line)
        elif not (
            self.losses.is_watched(key)
            and self.losses.see_unused(key, line, cell_text(value), post)
        ):
            self.skipped.add(key)
        return post
