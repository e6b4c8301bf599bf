"""Choose the columns of a table of posts, and read a post from one row."""

import re
from contextlib import suppress
from functools import lru_cache
from operator import itemgetter

from hazardrank.readers.decoding.accounts import MENTION_BY_ID, RETWEET_PREFIX, references
from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.pointers import COUNT, EMPTY, Pointer, joined, pointers
from hazardrank.readers.decoding.times import instant
from hazardrank.readers.decoding.values import (
    MISSING,
    BadRecord,
    count,
    display_name,
    shown,
    topics_in,
)
from hazardrank.readers.formats.bluesky import repost_of
from hazardrank.readers.formats.entries import TableFormat
from hazardrank.readers.posts.advice import missing_column
from hazardrank.readers.posts.authors import AuthorReader
from hazardrank.readers.posts.elapsed import ElapsedColumn
from hazardrank.readers.posts.identity import IdentityColumns
from hazardrank.readers.posts.losses import Losses
from hazardrank.readers.posts.platforms import Signs, signs_in
from hazardrank.readers.posts.references import ReferenceColumns, ReferenceReader
from hazardrank.readers.posts.sample import Sample
from hazardrank.readers.posts.texts import TextColumns
from hazardrank.readers.posts.times import TimeColumns
from hazardrank.readers.records import Post, Reference, derived_id
from hazardrank.readers.settings import how_to_map

# A personal archive puts the range in quotes and always starts it at 0. That form does not match.
_RANGE_START = re.compile(r"(?:c?[\[(])? ?(\d{1,4})\b")
_NO_POST = re.compile(r"like[ds]?|favou?rite[ds]?|(?:un)?follow(?:ed|s)?|block", re.IGNORECASE)
_NOT_POSTS = (
    " A log with no text needs a column named as receiver instead. To see a roster, follows or "
    "scores, use `read --as`."
)
_OPTIONAL = ("topic", "text_range", "edits", "indexed", "reposter", "reposter_id", "reposted_at")
_count = lru_cache(maxsize=1 << 12)(count)


class RowReader:
    def __init__(self, table: Table, entry: TableFormat) -> None:
        self.table, self.entry, sample = table, entry, Sample(table)
        self.texts = TextColumns(table, sample, entry)
        self.optional = {field: i for field in _OPTIONAL if (i := table.find(field)) is not None}
        self.likes, self.reposts = (_counts(table, sample, field) for field in ("likes", "reposts"))
        is_log = self.texts.column is None or bool(table.named("sender") or table.named("from"))
        identity = IdentityColumns(table, sample, is_log)
        self.name = identity.name
        self.platform, may_be_x = (
            Signs(entry.platform, False) if entry.platform else signs_in(identity)
        )
        taken = {*identity.used, *self.texts.used, *self.optional.values(), *table.find_all("time")}
        taken |= {self.likes, self.reposts}
        columns = ReferenceColumns(identity, taken, self.platform not in ("x", "bluesky"))
        self.type = columns.type
        unused = [i for i in range(len(table.headers)) if i not in taken | columns.used]
        if self.texts.column is None:
            self._check_log(sample, columns, unused)
        unit = table.source.inputs.time_unit
        self.times = ElapsedColumn(table, sample, unit) if unit else TimeColumns(table, sample)
        self.authors = AuthorReader(identity, entry, self.platform, is_log)
        if isinstance(self.times, TimeColumns):
            self.times.compare_ids(self.authors.sampled_ids, self.authors.all_ids)
            self.platform = self.platform or ("x" if self.times.ids_hold_times else None)
        # Only X puts the handles of a thread before a reply.
        is_elsewhere = bool(columns.kinds) and not (may_be_x or self.platform)
        self.reply_prefix = 0 if is_elsewhere else entry.reply_prefix
        names_posts = any(role.part in ("post", "either") for role in columns.roles.values())
        is_turned_off = identity.mapping.get("id") == ""
        self.local_id = identity.local_id if is_turned_off and names_posts else None
        self.losses = Losses(table.source, identity.known_posts, identity.known_accounts)
        self.references = ReferenceReader(columns, entry, self.losses, is_log)
        self.finish = entry.finish(table) if entry.finish else None
        self._watch([i for i in unused if self.losses.is_watched(table.headers[i])])

    def post(self, line: int, cells: list[str]) -> Post | None:
        if self.type is not None and not self.is_action(word := cells[self.type]):
            if _NO_POST.fullmatch(word):
                self.losses.add("no post", "", line, word)
            return None
        name, account, post_id = self.authors.read(cells)
        time = self.times.time(line, self.times.written(cells))
        if post_id and isinstance(self.times, TimeColumns) and self.times.ids_hold_times:
            time = self.times.corrected(line, time, post_id)
        text = self.texts.own(cells, post_id)
        shown_name = None if self.name is None else display_name(cells[self.name])
        post = Post(
            post_id or "", name, time, text, account, (), None, not post_id, shown_name, (),
            self.reply_prefix, None, self.platform,
            None if self.likes is None else _count(cells[self.likes]),
            None if self.reposts is None else _count(cells[self.reposts]),
        )  # fmt: skip
        if not self.references.is_blank(cells):
            post = self._with_references(line, cells, post)
        if "<@" in text:
            by_id = (Reference("mention", None, each) for each in MENTION_BY_ID.findall(text))
            post = post._replace(refs=references([*post.refs, *by_id]))
        if not post_id:
            decimals = 6 if isinstance(self.times, ElapsedColumn) else 0
            post = post._replace(id=derived_id(name or account or "", time, post.text, decimals))
        if self.optional:
            post = self._completed(line, cells, post)
        if self.finish:
            post = self.finish(post, self.table.keyed(cells))
        if self.watched and not EMPTY.issuperset(self._watched_cells(cells)):
            self._see_unused(line, cells, post)
        return post

    def is_action(self, word: str) -> bool:
        """Whether a row of this type is a post of its own."""
        return not (_NO_POST.fullmatch(word) or word in self.entry.included_types)

    def _check_log(self, sample: Sample, columns: ReferenceColumns, unused: list[int]) -> None:
        is_turned_off = self.table.layout.mapping(self.table.source).get("text") == ""
        prose = None if is_turned_off else sample.prose(unused)
        if not columns.kinds or (prose is not None and "receiver" not in columns.kinds):
            raise missing_column(self.table, sample, "text", _NOT_POSTS)
        if prose is not None:
            header = self.table.headers[prose].strip()
            self.table.source.warn(
                f"it was read as a log with no text. If {shown(header)} is the text, name it with "
                f"{how_to_map('post_columns', {'text': header})}."
            )

    def _with_references(self, line: int, cells: list[str], post: Post) -> Post:
        refs, text = self.references.read(line, cells, post), post.text
        if not refs:
            return post
        if self.authors.numbers_are_handles:
            refs = tuple(map(_numbered, refs))
        if original := next((ref for ref in refs if ref.kind == "retweet"), None):
            name = original.handle and self.references.spelling(cells, original.handle)
            if not (name or self.entry.bare_retweets) and (prefix := RETWEET_PREFIX.match(text)):
                named = original._replace(handle=prefix[1].lower())
                refs = tuple(named if ref is original else ref for ref in refs)
            text = self.texts.of_retweet(text, cells, name)
        return Post._make((*post[:3], text, post.author_id, refs, *post[6:]))

    def _completed(self, line: int, cells: list[str], post: Post) -> Post:
        """Add the values of the less common columns to the post."""
        cell = {field: cells[i] for field, i in self.optional.items() if cells[i] not in MISSING}
        if "topic" in cell:
            post = post._replace(topic=topics_in(cell["topic"]))
        if start := _RANGE_START.match(cell.get("text_range", "")):
            post = post._replace(reply_prefix=int(start[1]))
        if len(versions := re.findall(r"\d+", cell.get("edits", ""))) > 1:
            post = post._replace(first_id=None if post.id_is_derived else versions[0])
        if "indexed" in cell and self.optional["indexed"] not in self.times.used:
            with suppress(BadRecord):
                post = post._replace(time=min(post.time, instant(cell["indexed"])))
        reposter = [
            field for field in ("reposter", "reposter_id") if cell.get(field, "") not in EMPTY
        ]
        if not reposter or post.text[:4] == "RT @" or COUNT.fullmatch(cell[reposter[0]]):
            return post
        return self._repost(line, post, reposter, cell)

    def _repost(self, line: int, original: Post, reposter: list[str], cell: dict[str, str]) -> Post:
        """Build a repost from a row that shows the original post and who reposted it."""
        by: tuple[Pointer, ...] = ()
        with suppress(BadRecord):
            by = joined([pointers(cell[field], "account") for field in reposter])
        if len(by) != 1:
            header = self.table.headers[self.optional[reposter[0]]]
            self.losses.add("reposters", header, line, cell[reposter[0]])
            return original
        try:
            time = self.times.time(line, cell.get("reposted_at", ""))
        except BadRecord:
            time = original.time
            self.losses.add("undated", "", line)
        return repost_of(original, by[0].handle, by[0].account_id, time)

    def _watch(self, columns: list[int]) -> None:
        self.watched = columns
        self._watched_cells = itemgetter(*columns, columns[0] if columns else 0)

    def _see_unused(self, line: int, cells: list[str], post: Post) -> None:
        headers, see = self.table.headers, self.losses.see_unused
        kept = [
            i for i in self.watched if cells[i] in EMPTY or see(headers[i], line, cells[i], post)
        ]
        if len(kept) < len(self.watched):
            self._watch(kept)


def _counts(table: Table, sample: Sample, field: str) -> int | None:
    """The column of likes or of reposts, if its values are counts and not yes or no."""
    found = (i for i in table.find_all(field) if sample.holds(i, lambda c: count(c) is not None))
    return next(found, None)


def _numbered(ref: Reference) -> Reference:
    number = ref.handle or ref.account_id or ""
    return ref._replace(handle=number, account_id=number) if number.isdigit() else ref
