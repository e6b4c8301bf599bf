"""References under keys that a script has added to an API's records, or that a tool renamed."""

from typing import Any

from hazardrank.readers.decoding.columns import squashed
from hazardrank.readers.decoding.pointers import COUNT, EMPTY, TRUE, joined, pointers
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.typed_tables import cell_text
from hazardrank.readers.decoding.values import BadRecord, Kind, references
from hazardrank.readers.decoding.words import topics_in
from hazardrank.readers.posts.guards import Losses
from hazardrank.readers.posts.headers import KIND_FIELDS, Role, flag_kind, reference_role
from hazardrank.readers.posts.references import TYPED_RETWEET
from hazardrank.readers.records import Post, Reference

# What the readers of the formats have dealt with, or what names no one.
_UNDERSTOOD = """id id_str rest_id uri url created_at date user author author_id author_user post
record value commit reply reason embed legacy core entities extended_entities extended_tweet
referenced_tweets referenced_posts retweeted retweeted_status quoted_status_result note_tweet
note_post content rawContent renderedContent source sourceUrl place geo card labels viewer"""


class OtherKeys:
    """Reads such keys as a table's columns are read, and warns of those that it cannot."""

    def __init__(self, source: Source) -> None:
        self.losses = Losses(source)
        mapping = self.losses.mapping
        kinds = {field: kind for kind, field in KIND_FIELDS.items()} | {"receiver": "mention"}
        self.named = {squashed(h): kinds[f] for f, h in mapping.items() if h and f in kinds}
        self.waived = {kinds[f] for f, header in mapping.items() if not header and f in kinds}
        self.topic = squashed(mapping.get("topic", "topic"))
        self.passed_over = {k for k in _UNDERSTOOD.split() if squashed(k) not in self.named}

    def completed(self, post: Post, record: dict[str, Any], line: int) -> Post:
        keys = [key for key in record.keys() - self.passed_over if record[key]]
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
            for kind in sorted(found.keys() - known - self.waived):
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
            self.passed_over.add(key)
        return post
