"""Posts from a table: plain CSV, twarc-csv, rtweet, twint, congresstweets and their like."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from operator import itemgetter

from hazardrank.readers import post_headers
from hazardrank.readers.archive import archive_owner
from hazardrank.readers.decoding.columns import ABSENT, Table
from hazardrank.readers.decoding.values import (
    MISSING,
    RETWEET_PREFIX,
    BadRecord,
    display_name,
    from_bytes_repr,
    handle,
    handle_or_id,
    identifier,
    kind_named,
    look_rounded,
    post_text,
    shown,
)
from hazardrank.readers.owners import Who, author_by_name, named_by_user
from hazardrank.readers.post_references import ReferenceColumns
from hazardrank.readers.post_times import TimeColumns
from hazardrank.readers.records import Post, Reference, Reject
from hazardrank.readers.x_v2 import KINDS

# R on Windows writes what its code page lacks as <U+1F600>.
_R_ESCAPE = re.compile(r"<U\+([0-9A-F]{4}|000[0-9A-F]{5})>")
# congresstweets appends a quoted post to the text.
_APPENDED_QUOTE = re.compile(r"(?:^|\s)QT @(\w+)")
_SAMPLE = 20
_NOT_POSTS = " To see a roster, follows or scores, use `read --as`."


def table_posts(table: Table) -> Iterator[Post | Reject]:
    reader = _PostReader(table)
    reader.check_ids()
    return filter(None, table.records(reader.post))


def _derived_id(author: str, time: datetime, text: str) -> str:
    """The same for the same post, whatever file, row or spelling of the time it comes from."""
    key = f"{author}\n{time.timestamp():.0f}\n{' '.join(text.split())}"
    return "h" + hashlib.blake2b(key.encode(), digest_size=10).hexdigest()


def _first_version(history: str) -> str | None:
    versions = re.findall(r"\d+", history)
    return versions[0] if len(versions) > 1 else None


class _PostReader:
    def __init__(self, table: Table) -> None:
        self.table, self.source = table, table.source
        self.sample = table.sample(_SAMPLE)
        self.receiver = table.find("receiver") if table.find("text") is None else None
        self.type, self.name, self.topic = map(table.find, ("type", "author_name", "topic"))
        if table.find("text") is None and self.receiver is None:
            raise table.missing("text", "the text of a post", _NOT_POSTS)
        self.text = table.require("text" if self.receiver is None else "receiver", "a post")
        self.other_texts = [
            i for i in table.find_all("text")[1:] if i in table.find_all("longer_text")
        ]
        self.times = TimeColumns(table, self.sample)
        self.id = table.find("id")
        self.author, self.author_id = table.find("author"), table.find("author_id")
        self.author_is_handle = self.author in table.find_all("handle")
        named = [i for i in (self.author, self.author_id) if i is not None]
        self.owner = None if named else self._owner()
        self.author_cells = itemgetter(*(named[0], named[-1]) if named else (0, 0))
        self._author = lru_cache(maxsize=1 << 14)(self._read_author)
        self.references = ReferenceColumns(table)
        self.edits = table.find("edits")
        self.is_twarc = bool(
            table.named("referenced_tweets.retweeted.id") or table.named("__twarc.url")
        )
        # Early versions of twarc-csv gave a row, marked by its type, to each referenced post.
        self.inlined = table.named("type") if self.is_twarc else []
        # These two tools put the original's text in a retweet's place.
        self.drops_prefix = self.is_twarc or bool(table.named("retweet_text"))
        self.is_congress = all(table.named(name) for name in ("screen_name", "time", "link"))

    def post(self, line: int, cells: list[str]) -> Post | None:
        if self.inlined and cells[self.inlined[0]] in KINDS:
            return None
        post = self._post(line, cells)
        if self.name is None and self.topic is None:
            return post
        name = None if self.name is None else display_name(cells[self.name])
        topics = () if self.topic is None else re.split("[;|]", cells[self.topic])
        return post._replace(author_name=name, topic=tuple(filter(None, map(display_name, topics))))

    def _message(self, line: int, cells: list[str]) -> Post:
        def who(cell: str) -> Who:
            return (cell, cell) if cell.isdigit() else handle_or_id(cell)

        name, account = self.owner or who(self.author_cells(cells)[0])
        time = self.times.time(line, self.times.written(cells))
        kind = (self.type is not None and kind_named(cells[self.type])) or "mention"
        names = re.findall(r"[^\s,;|]+", cells[self.text])
        refs = tuple(Reference(kind, *who(name)) for name in names if name not in MISSING)
        post_id = None if self.id is None else identifier(cells[self.id])
        derived = _derived_id(name or account or "", time, "")
        return Post(post_id or derived, name, time, "", account, refs, None, not post_id)

    def _post(self, line: int, cells: list[str]) -> Post:
        if self.receiver is not None:
            return self._message(line, cells)
        name, account = self.owner or self._author(*self.author_cells(cells))
        time = self.times.time(line, self.times.written(cells))
        post_id = None if self.id is None else identifier(cells[self.id])
        text = self._longest_text(cells) if self.other_texts else cells[self.text]
        if text is ABSENT:
            raise BadRecord("it has no text")
        if text == "#NAME?":
            raise BadRecord("a spreadsheet took its text for a formula, and saved #NAME? instead")
        text = self._text(text, not post_id or post_id[:5] != "at://")
        refs = self.references.read(line, cells)
        if refs and refs[0].kind == "retweet":
            text = self._with_prefix(text, cells, refs[0])
        elif self.is_congress and text[:4] != "RT @" and (quoted := _APPENDED_QUOTE.search(text)):
            refs = (Reference("quote", quoted[1].lower()), *refs)
        if post_id is None:
            post_id = _derived_id(name or account or "", time, text)
            return Post(post_id, name, time, text, account, refs, id_is_derived=True)
        first_id = None if self.edits is None else _first_version(cells[self.edits])
        return Post(post_id, name, time, text, account, refs, first_id)

    def check_ids(self) -> None:
        """Warn of what the first rows' ids give away: rounding, and times in another zone."""
        posts = []
        for cells in self.sample:
            with suppress(BadRecord):
                if self.id is not None and (post_id := identifier(cells[self.id])):
                    posts.append((post_id, cells))
        if look_rounded(post_id for post_id, _ in posts):
            self.source.warn(
                "its ids all end in zeros, so a spreadsheet has probably rounded them, and these "
                "posts will not merge with other copies. Export it again with ids as text."
            )
        self.times.check_zone(posts)

    def _owner(self) -> Who:
        table = self.table
        mapped = self.source.inputs.post_columns.author
        if who := archive_owner(self.source) or named_by_user(self.source):
            return who
        suspects = [header for header in table.headers if post_headers.may_be_author(header)]
        if mapped or (suspects and mapped is None):
            hint = f" (is it {shown(suspects[0])}?)" if suspects else ""
            raise table.missing("author", f"the author{hint}")
        column = f", or name a column with {table.layout.how_to_name('author')}"
        return author_by_name(self.source, table.sheet, column)

    def _read_author(self, first: str, last: str) -> Who:
        """From the cells of the author's one or two columns."""
        name = account = None
        if first not in MISSING:
            name, account = (handle(first), None) if self.author_is_handle else handle_or_id(first)
        if self.author is not None and self.author_id is not None:
            account = self.references.spare_id(None, last) if name else identifier(last) or account
        if not (name or account):
            raise BadRecord("it has no author")
        return name, account

    def _longest_text(self, cells: list[str]) -> str:
        texts = [cells[i] for i in (self.text, *self.other_texts) if cells[i] not in MISSING]
        return max(texts, key=len, default=cells[self.text])

    def _text(self, cell: str, escaped: bool = True) -> str:
        if self.is_twarc:
            cell = cell.replace("\\n", "\n")
        elif "<U+" in cell:
            cell = _R_ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell)
        elif cell[:1] == "b":
            cell = from_bytes_repr(cell)
        return post_text(cell, escaped)

    def _with_prefix(self, text: str, cells: list[str], original: Reference) -> str:
        """A retweet's text as "RT @handle: full text", whichever parts the table has."""
        prefix = RETWEET_PREFIX.match(text)
        name = original.handle and self.references.spelling(cells, original.handle)
        if prefix and self.drops_prefix and name and prefix[1].lower() != original.handle:
            prefix = None  # it is the start of the original, itself a retweet typed by hand
        body = text[prefix.end() :] if prefix else text
        if full := self.references.full_texts and self.references.original(cells):
            body = max(self._text(full), body, key=len)
        if prefix:
            return prefix[0] + body
        return f"RT @{name}: {body}" if name else body
