"""The columns in which a table says what each post retweets, quotes, answers or mentions."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from operator import itemgetter

from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.values import (
    MISSING,
    BadRecord,
    Kind,
    handle_or_id,
    identifier,
    reference,
    references,
)
from hazardrank.readers.owners import Who
from hazardrank.readers.records import Reference
from hazardrank.readers.x_v2 import KINDS

_FIELDS: dict[Kind, str] = {"retweet": "retweeted", "quote": "quoted", "reply": "replied_to"}
# Scripts fill the gaps of a column with these to keep it numeric or logical.
_NONE = MISSING | {"0", "0.0", "-1", "[]", "False", "FALSE", "false", "True", "TRUE", "true"}
_NOBODY: Who = None, None
_NAME_IN_OBJECT = re.compile(r"""['"](?:username|screen_name)['"]: ?['"](\w+)""")
_LIST_ITEM = re.compile(r"""[^\s,;|'"\[\]()]+""")


class ReferenceColumns:
    def __init__(self, table: Table) -> None:
        self.source = table.source
        self.targets = {kind: _parts(table, field) for kind, field in _FIELDS.items()}
        self.shared, self.shared_kind = _parts(table, "shared"), table.find("shared_kind")
        self.links = table.find("links")
        self.mentioned, self.mentioned_ids = table.find("mentioned"), table.find("mentioned_id")
        self.full_texts = table.find_all("retweeted_text")
        every = chain(*self.targets.values(), self.shared, [self.links, self.mentioned])
        used = [i for i in every if i is not None]
        # With a column twice, itemgetter gives a tuple even when the table has only that one.
        self.used = itemgetter(*used, used[0]) if used else None

    def read(self, line: int, cells: list[str]) -> tuple[Reference, ...]:
        if self.used is None or _NONE.issuperset(self.used(cells)):
            return ()
        targets = self.targets
        if self.shared_kind is not None and self.shared[0] is not None:
            kind: Kind = "retweet" if cells[self.shared_kind] == "retweet" else "quote"
            targets = targets | {kind: self.shared}
        found = [] if self.links is None else _linked(cells[self.links])
        for kind, (name, account, post) in targets.items():
            who = _named(cells[name]) if name is not None else _NOBODY
            account_id = None if account is None else self.spare_id(line, cells[account])
            post_id = None if post is None else self.spare_id(line, cells[post])
            if post_id or account_id or who != _NOBODY:
                found.append(Reference(kind, who[0], account_id or who[1], post_id))
        if self.mentioned is not None:
            found += self._mentions(cells)
        return references(found)

    def original(self, cells: list[str]) -> str | None:
        """A retweeted post's text, where the table has it."""
        return next((cells[i] for i in self.full_texts if cells[i] not in MISSING), None)

    def spelling(self, cells: list[str], name: str) -> str:
        """A retweeted handle in the capitals that the table gives it."""
        written = _cell(cells, self.targets["retweet"][0]).strip().removeprefix("@")
        return written if written.lower() == name else name

    def spare_id(self, line: int | None, cell: str) -> str | None:
        """An id that the post can do without, so that damage to it costs only a warning."""
        try:
            return None if cell in _NONE else identifier(cell)
        except BadRecord as error:
            self.source.warn(f"{error}. The posts were kept without such ids.", line, once="id")
            return None

    def _mentions(self, cells: list[str]) -> Iterator[Reference]:
        listed = _cell(cells, self.mentioned)
        names = _NAME_IN_OBJECT.findall(listed) if "{" in listed else _items(listed)
        ids = _items(_cell(cells, self.mentioned_ids))
        for i, name in enumerate(names):
            if name.isdecimal():
                yield reference("mention", account=name)
            else:
                yield reference("mention", name, ids[i] if len(ids) == len(names) else None)


def _parts(table: Table, field: str) -> list[int | None]:
    """The columns of a target's handle, its account's id and its post's id."""
    return [table.find(field + part) for part in ("", "_id", "_post")]


def _named(cell: str) -> Who:
    try:
        return _NOBODY if cell in _NONE else handle_or_id(cell)
    except BadRecord:
        return _NOBODY


def _linked(cell: str) -> list[Reference]:
    """The API's own list of referenced posts, kept in a cell as JSON."""
    try:
        return [
            reference(
                KINDS[link["type"]],
                (link.get("author") or {}).get("username"),
                link.get("author_id"),
                link.get("id"),
            )
            for link in json.loads(cell)
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return []


def _cell(cells: list[str], column: int | None) -> str:
    return "" if column is None or cells[column] in _NONE else cells[column]


def _items(listed: str) -> list[str]:
    # R prints a list as c("a", "b").
    return _LIST_ITEM.findall(listed.removeprefix("c("))
