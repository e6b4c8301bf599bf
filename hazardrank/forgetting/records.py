"""Keep what was forgotten out of the records that are read from files."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from hazardrank.forgetting.register import Forgotten, digest, text_key
from hazardrank.readers.records import Account, Follow, Post, Reference, Reject, Score

_RETWEETED = re.compile(r"\b[rm]t\b[\s:.]*@((\w+)(?:[.-]\w+)*):? ?", re.IGNORECASE)


def screened(records: Iterable[Any], forgotten: Forgotten) -> Iterator[Any]:
    """The records that may be kept, without their pointers to what is forgotten."""
    if not forgotten:
        return iter(records)
    return (_masked(each, forgotten) for each in records if not is_forgotten(each, forgotten))


def is_forgotten(record: Any, forgotten: Forgotten) -> bool:
    match record:
        case Post():
            return _is_forgotten_post(record, forgotten)
        case Follow():
            return forgotten.has_account(*record)
        case Account():
            return forgotten.has_account(*record.handles, *record.ids)
        case Score():
            keys = [record.handle, record.account_id]
            keys += [f"govtrack:{record.govtrack_id}"] * bool(record.govtrack_id)
            keys += [f"bioguide:{record.bioguide_id}"] * bool(record.bioguide_id)
            return forgotten.has_account(*(keys if any(keys) else [f"name:{record.name}"]))
        case Reject():
            return forgotten.is_named_in(f"{record.reason} {record.raw}")
    return False


def shown_name(file: str, forgotten: Forgotten) -> str:
    """Timelines are often kept in files that are named after their accounts."""
    return f"forgotten-{digest('file', file)[:8]}" if forgotten.is_named_in(file) else file


def _is_forgotten_post(post: Post, forgotten: Forgotten) -> bool:
    """A retweet goes with its source, whose text it holds."""
    keys: list[str | None] = [post.id, post.first_id]
    authors = [post.author, post.author_id]
    if post.id_is_derived and post.text:
        keys.append(text_key(post.author, post.text))
    for source in (ref for ref in post.refs if ref.kind == "retweet"):
        keys.append(source.post_id)
        authors += [source.handle, source.account_id]
    if typed := _RETWEETED.search(post.text):
        keys.append(text_key(typed[1], post.text[typed.end() :]))
        authors += typed.groups()
    return forgotten.has_post(*keys) or forgotten.has_account(*authors)


def _masked(record: Any, forgotten: Forgotten) -> Any:
    if not isinstance(record, Post):
        return record
    refs = []
    for ref in record.refs:
        if not forgotten.has_account(ref.handle, ref.account_id):
            refs.append(ref._replace(post_id=None) if forgotten.has_post(ref.post_id) else ref)
        elif ref.kind == "reply":
            # The handles that open a reply are still not its author's words.
            refs.append(Reference("reply"))
    return record._replace(text=forgotten.masked(record.text), refs=tuple(refs))
