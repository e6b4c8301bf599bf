"""The columns in which a table says what each post retweets, quotes, answers or mentions."""

import re
from collections.abc import Iterator
from operator import itemgetter

from hazardrank.readers.columns import Table
from hazardrank.readers.owners import Who
from hazardrank.readers.values import (
    MISSING,
    BadRecord,
    Kind,
    handle_or_id,
    identifier,
    reference,
    references,
)
from hazardrank.records import Reference

_FIELDS: dict[Kind, str] = {"retweet": "retweeted", "quote": "quoted", "reply": "replied_to"}
# Scripts fill the gaps of a column with these to keep it numeric or logical.
_NONE = MISSING | {"0", "0.0", "-1", "[]", "False", "FALSE", "false", "True", "TRUE", "true"}
_NAME_IN_OBJECT = re.compile(r"""['"](?:username|screen_name)['"]: ?['"](\w+)""")
_LIST_ITEM = re.compile(r"""[^\s,;|'"\[\]()]+""")


class ReferenceColumns:
    def __init__(self, table: Table) -> None:
        self.source = table.source
        self.targets = {
            kind: [table.find(field + part) for part in ("", "_id", "_post")]
            for kind, field in _FIELDS.items()
        }
        self.mentioned, self.mentioned_ids = table.find("mentioned"), table.find("mentioned_id")
        self.full_texts = table.find_all("retweeted_text")
        every = [*(i for parts in self.targets.values() for i in parts), self.mentioned]
        used = [i for i in every if i is not None]
        # With a column twice, itemgetter gives a tuple even when the table has only that one.
        self.used = itemgetter(*used, used[0]) if used else None

    def read(self, line: int, cells: list[str]) -> tuple[Reference, ...]:
        if self.used is None or _NONE.issuperset(self.used(cells)):
            return ()
        found = []
        for kind, parts in self.targets.items():
            name, account, post = ["" if i is None else cells[i] for i in parts]
            if not (name in _NONE and account in _NONE and post in _NONE):
                who = _named(name)
                account_id = self.spare_id(line, account) or who[1]
                found.append(Reference(kind, who[0], account_id, self.spare_id(line, post)))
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


def _named(cell: str) -> Who:
    try:
        return (None, None) if cell in _NONE else handle_or_id(cell)
    except BadRecord:
        return None, None


def _cell(cells: list[str], column: int | None) -> str:
    return "" if column is None or cells[column] in _NONE else cells[column]


def _items(listed: str) -> list[str]:
    # R prints a list as c("a", "b").
    return _LIST_ITEM.findall(listed.removeprefix("c("))
