"""Read a block's references a column at a time, where its cells hold bare handles and ids."""

from collections.abc import Callable
from typing import NamedTuple, get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazardrank.readers.decoding.pointers import EMPTY, TRUE
from hazardrank.readers.decoding.values import MISSING, BadRecord, Kind, kind_named
from hazardrank.readers.posts.by_column import cells as test
from hazardrank.readers.posts.from_row import RowReader
from hazardrank.readers.posts.headers import KIND_FIELDS, Role
from hazardrank.readers.posts.references import UNTYPED
from hazardrank.readers.records import Reference

# A kind is coded by its place here.
_KINDS = get_args(Kind)
_RETWEET, _MENTION, _NONE = _KINDS.index("retweet"), _KINDS.index("mention"), len(_KINDS)
_FIELDS = Reference._fields[1:]
_FIELD_OF_NUMBER = dict.fromkeys(["account_id", "account", "accounts", "name"], "account_id")
_FIELD_OF_NUMBER["post"] = "post_id"
_PREFIX = r"^RT @\w+: "


class _Found(NamedTuple):
    """One entry per reference."""

    row: np.ndarray
    kind: np.ndarray
    fields: dict[str, pa.Array]


class References:
    """`is_plain` is cleared for the rows whose references need the row reader."""

    def __init__(
        self, reader: RowReader, column: Callable[[int], pa.Array], is_plain: np.ndarray
    ) -> None:
        self.reader, self.column, self.is_plain = reader, column, is_plain
        self.size = len(is_plain)
        # Rows × kinds, with a last column for no kind.
        self.is_marked, self.is_stated = np.zeros((2, self.size, _NONE + 1), bool)

    def read(self, ids: pa.Array | None, texts: pa.Array) -> dict[str, pa.Array]:
        """The refs, and the texts as `RowReader` rewrites those of retweets."""
        references, entry = self.reader.references, self.reader.entry
        marked = self._first_marks()
        found = [self._group(*key, roles, marked) for key, roles in references.groups.items()]
        is_retweet = self.is_stated[:, _RETWEET]
        if entry.lists_participants or entry.lists_quoted_mentions:
            self.is_plain &= ~self.is_stated.any(axis=1)
        # Otherwise the row reader looks for a source in the text and the links.
        is_complete = (self.is_stated >= self.is_marked)[:, :_NONE].all(axis=1)
        if references.urls is not None:
            is_complete &= ~test.matches(self.column(references.urls), "status")
        self.is_plain &= is_complete | is_retweet | test.matches(texts, "^RT @")
        if not self.is_stated.any():
            return {}

        row, kind = (np.concatenate([each[k] for each in found]) for k in range(2))
        # In a retweet, quotes and replies are the original's.
        kept = np.flatnonzero(~is_retweet[row] | (kind == _RETWEET) | (kind == _MENTION))
        kept = kept[np.argsort(row[kept], kind="stable")]
        row, kind = row[kept], kind[kept]
        fields = {
            f: pa.concat_arrays([each.fields[f] for each in found]).take(kept) for f in _FIELDS
        }
        if ids is not None:
            self._rule_out(row, pc.equal(fields["post_id"], ids.take(row)).fill_null(False))
        if self.reader.authors.numbers_are_handles:
            fields["handle"] = pc.coalesce(fields["handle"], fields["account_id"])
        if is_retweet.any() and self.reader.texts.column is not None:
            texts = self._with_retweets(texts, row, kind == _RETWEET, fields)
        kinds = pa.array([*_KINDS, ""]).take(kind)
        refs = pa.StructArray.from_arrays([kinds, *fields.values()], Reference._fields)
        starts = np.searchsorted(row, np.arange(self.size + 1)).astype(np.int32)
        return {"refs": pa.ListArray.from_arrays(starts, refs), "text": texts}

    def _rule_out(self, row: np.ndarray, is_odd: np.ndarray | pa.Array) -> None:
        self.is_plain[row[np.asarray(is_odd)]] = False

    def _first_marks(self) -> np.ndarray:
        """By row: the kind that its type gives, or else its first flag."""
        references, first = self.reader.references, np.full(self.size, _NONE)
        for column, kind in reversed(references.flags.items()):
            is_set = test.is_in(self.column(column), TRUE)
            self.is_marked[is_set, _code(kind)], first[is_set] = True, _code(kind)
        if references.type is not None:
            cells = self.column(references.type)
            typed = np.asarray(test.by_value(cells, lambda c: _code(kind_named(c)), pa.int64()))
            self.is_marked[np.arange(self.size), typed] = True
            first = np.where(typed == _NONE, first, typed)
        return first

    def _group(
        self, name: str, index: str, roles: list[tuple[int, Role]], marked: np.ndarray
    ) -> _Found:
        """The references of columns that describe the same posts or accounts."""
        references = self.reader.references
        empty = references.no_receiver if name == "receiver" else EMPTY
        lists = [(role, _items(self.column(i), role, empty)) for i, role in roles]
        lengths = np.array([pc.list_value_length(each).fill_null(0) for _, each in lists])
        counts = lengths.max(axis=0)
        self.is_plain &= ((lengths == counts) | (lengths == 0)).all(axis=0)
        row = np.repeat(np.arange(self.size), counts)
        place = np.arange(len(row)) - (np.cumsum(counts) - counts)[row]

        fields = dict.fromkeys(_FIELDS, pa.nulls(len(row), pa.string()))
        for (role, items), length in zip(lists, lengths, strict=True):
            is_given = place < length[row]
            at = pa.array((np.cumsum(length) - length)[row] + place, mask=~is_given)
            for field, values in self._read(role, items.flatten().take(at), row, is_given).items():
                fields[field] = pc.coalesce(fields[field], values)
        self._rule_out(row, pc.equal(fields["account_id"], fields["post_id"]).fill_null(False))

        if name in KIND_FIELDS:
            kind = np.full(self.size, _code(name))
        else:
            kind = np.where(marked == _NONE, _code(UNTYPED.get(name)), marked)
            self._rule_out(row, (kind[row] == _NONE) | bool(references.type_columns(index)))
        # Two references of one kind may have to be merged, unless they are different mentions.
        self._rule_out(
            row, self.is_stated[row, kind[row]] | ((place > 0) & (kind[row] != _MENTION))
        )
        if place.any():
            key = pc.coalesce(*fields.values(), "").dictionary_encode()
            keys = np.sort(row * len(row) + np.asarray(key.indices))
            self._rule_out(keys[1:] // len(row), keys[1:] == keys[:-1])
        self.is_stated[row, kind[row]] = True
        return _Found(row, kind[row], fields)

    def _read(
        self, role: Role, items: pa.Array, row: np.ndarray, is_given: np.ndarray
    ) -> dict[str, pa.Array]:
        """By field of Reference: what one column says."""
        items, said = items.fill_null(""), {}
        if role.part not in ("account_id", "post"):
            said["handle"] = test.where(test.is_handle(items), test.as_handles(items))
        if field := _FIELD_OF_NUMBER.get(role.part):
            is_id = test.is_number(items)
            if role.may_be_count:
                is_id = is_id & np.asarray(pc.binary_length(items)) > 9
            said[field] = test.where(is_id, items)
        self._rule_out(row, is_given & np.asarray(pc.coalesce(*said.values()).is_null()))
        return said

    def _with_retweets(
        self, texts: pa.Array, row: np.ndarray, is_retweet: np.ndarray, fields: dict[str, pa.Array]
    ) -> pa.Array:
        """The new texts. A retweet's missing handle is taken from its text, into `fields`."""
        reader, has_prefix = self.reader, test.matches(texts, _PREFIX)
        is_whole = has_prefix & (not reader.entry.bare_retweets)
        for column in reader.texts.originals:
            is_whole &= test.is_in(self.column(column), MISSING)
        if (is_unnamed := is_retweet & np.asarray(fields["handle"].is_null())).any():
            self._rule_out(row, is_unnamed & ~is_whole[row])
            names = pc.extract_regex(texts.take(row), r"^RT @(?P<name>\w+)").field(0)
            fields["handle"] = pc.if_else(is_unnamed, pc.ascii_lower(names), fields["handle"])
        chosen = np.flatnonzero(is_retweet & self.is_plain[row] & ~is_whole[row])
        if not len(rows := row[chosen]):
            return texts

        needed = [*reader.references.columns.roles, *reader.texts.originals]
        others = zip(*(self.column(i).take(rows).to_pylist() for i in needed), strict=True)

        def rewritten(text: str, handle: str, values: tuple[str, ...]) -> str | None:
            cells = dict(zip(needed, values, strict=True))
            try:
                return reader.texts.of_retweet(
                    text, cells, reader.references.spelling(cells, handle)
                )
            except BadRecord:
                return None

        given = texts.take(rows).to_pylist(), fields["handle"].take(chosen).to_pylist()
        new = pa.array(map(rewritten, *given, others), pa.string())
        self._rule_out(rows, new.is_null())
        is_chosen = np.zeros(self.size, bool)
        is_chosen[rows] = True
        return pc.replace_with_mask(texts, pa.array(is_chosen), new)


def _code(kind: str | None) -> int:
    return _KINDS.index(kind) if kind in _KINDS else _NONE


def _items(cells: pa.Array, role: Role, empty: frozenset[str]) -> pa.ListArray:
    """Each cell as a list, or null if it is empty. Only a column of accounts is split."""
    filled = test.where(~test.is_in(cells, empty), cells)
    most = None if role.part == "accounts" and not role.may_be_count else 0
    for mark in ";|" if most is None else "":
        # A list that mixes its separators is left as it is, and so goes to the row reader.
        is_list = pa.array(test.matches(cells, rf"^[\w@.-]+(?:\{mark}[\w@.-]+)+$"))
        if is_list.true_count:
            filled = pc.if_else(is_list, pc.replace_substring(filled, mark, " "), filled)
    return pc.split_pattern(filled, " ", max_splits=most)
