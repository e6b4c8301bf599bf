"""Read the roster: one account a person or outlet, with every handle and id that it goes by."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import Any

from hazardrank.errors import InputError
from hazardrank.readers.decoding.columns import Layout, Table, squashed
from hazardrank.readers.decoding.date_columns import DateColumns
from hazardrank.readers.decoding.numbers import other_columns
from hazardrank.readers.decoding.source import Source, Warn, unheard
from hazardrank.readers.decoding.tables import tables
from hazardrank.readers.decoding.unpack import read_file
from hazardrank.readers.decoding.values import (
    MISSING,
    BadRecord,
    bioguide_id,
    govtrack_id,
    handle,
    handle_or_id,
    identifier,
    look_rounded,
    plain,
    shown,
)
from hazardrank.readers.labels import gender, label, parties, spelled_alike
from hazardrank.readers.records import Account, Reject
from hazardrank.readers.settings import Inputs

HANDLES = (
    "handle handles screen_name username twitter_handle twitter_username twitter_screen_name "
    "x_handle bluesky_handle bsky_handle user_screen_name twitter bluesky"
)
ACCOUNTS = "account user author twitter_account twitter_url profile_url"
IDS = (
    "twitter_id twitter_ids user_id user_ids user_id_str id_str account_id x_id author_id did dids"
)

_ROSTER = Layout(
    "account_columns",
    {
        "handle": HANDLES,
        "account": f"{ACCOUNTS} accounts url",
        "alias": "alias aliases other_handles other_handle alt_handles alt_handle former_handles",
        "id": f"{IDS} ids other_ids",
        "bare_id": "id",
        "name": "name full_name display_name official_full person",
        "group": "group category",
        "party": "party",
        "gender": "gender sex",
        "birthday": "birthday birth_date date_of_birth dob born",
        "chamber_start": "chamber_start in_office_since took_office",
        "govtrack_id": "govtrack_id govtrack",
        "bioguide_id": "bioguide_id bioguide",
        "active_from": "active_from",
        "active_to": "active_to active_until",
    },
    hand_made=True,
    short_rows=True,
)
_DATES = ("birthday", "chamber_start", "active_from", "active_to")
_DETAILS = ("name", "group", "party", "gender", "govtrack_id", "bioguide_id", *_DATES)
# A comma inside 9,06E+17 separates nothing.
_SEPARATORS = re.compile(r"[\s;|]+|,(?!\d+[eE]\+|0$)")
_PERSONAL_NAME = re.compile(r"[A-Z][a-z.]*(?: [A-Z][a-z.]*)+")
_YOUNGEST = 10


def read_roster(path: Path, inputs: Inputs, warn: Warn = unheard) -> Iterator[Account | Reject]:
    """The accounts, in the file's order, after the rows that were rejected."""
    rows: list[tuple[int, Account]] = []
    for record in read_file(path, inputs, warn, _rows):
        if isinstance(record, Reject):
            yield record
        else:
            rows.append(record)
    if not rows:
        fix = "Give it a handle column, and a row for each account."
        raise InputError.at(path, None, "the roster is empty", fix)
    accounts = _people(path, rows)
    if look_rounded(i for account in accounts for i in account.ids):
        warn(f"{path}: its long ids all end in zeros, so a spreadsheet has probably rounded them.")
    for name, count in Counter(account.name for account in accounts if account.name).items():
        if count > 1:
            warn(
                f"{path}: {count} accounts are called {shown(name)}, and count as several people. "
                "If they are one, put the handles in one row, with ; between them."
            )
    groups = spelled_alike([account.group for account in accounts])
    sides = parties([account.party for account in accounts])
    for account, group, party in zip(accounts, groups, sides, strict=True):
        yield replace(account, group=group, party=party)


def _rows(source: Source) -> Iterator[tuple[int, Account] | Reject]:
    for table in tables(source, _ROSTER):
        yield from table.records(_RosterReader(table).account)


class _RosterReader:
    def __init__(self, table: Table) -> None:
        self.table, self.source = table, table.source
        self.handles = self._numbered("handle")
        # Under a header such as "account", digits are an id, and also the account's name.
        self.mixed = [] if self.handles else table.find_all("account")[:1]
        self.ids = self._numbered("id") or self._bare_id()
        if not table.has_header and len(table.headers) == 1 and not self.handles:
            self.source.warn("it has no known header, so every line was read as an account.")
            self.mixed = [0]
        if not (self.handles or self.mixed or self.ids):
            raise table.missing("handle", "the handle of an account")
        self.handles += table.find_all("alias")
        self.details = {f: i for f in _DETAILS if (i := table.find(f)) is not None}
        self.dates = DateColumns(table, [self.details[f] for f in _DATES if f in self.details])
        self.extra = other_columns(
            table, {*self.handles, *self.mixed, *self.ids, *self.details.values()}
        )

    def account(self, line: int, cells: list[str]) -> tuple[int, Account]:
        handles, ids = [], []
        for column in self.mixed + self.handles:
            for item in _handles_in(cells[column]):
                name, account_id = handle_or_id(item)
                is_digits = column in self.handles and item.isdecimal() and len(item) < 16
                handles.append(handle(item) if is_digits else name)
                ids.append(None if is_digits else account_id)
        for item in (item for column in self.ids for item in _items(cells[column])):
            ids.append(self._optional(line, identifier, item) if any(handles) else identifier(item))
        names, numbers = (tuple(dict.fromkeys(filter(None, found))) for found in (handles, ids))
        if not (names or numbers):
            raise BadRecord("it has no handle and no id")
        details = {field: self._detail(line, field, cells[i]) for field, i in self.details.items()}
        if (details.get("active_from") or date.min) > (details.get("active_to") or date.max):
            raise BadRecord("its active_from is after its active_to")
        account = (names or numbers)[0]
        return line, Account(account, names, numbers, extra=self.extra(cells), **details)

    def _numbered(self, field: str) -> list[int]:
        """A field's columns, and those that continue them: handle_2, twitter_id_2."""
        found = self.table.find_all(field)
        stems = {squashed(name) for name in _ROSTER.fields[field].split()}
        further = [
            i
            for i, header in enumerate(self.table.headers if self.table.has_header else ())
            if squashed(header)[-1:].isdigit() and squashed(header).rstrip("0123456789") in stems
        ]
        return list(dict.fromkeys(found + further))

    def _bare_id(self) -> list[int]:
        found = [] if "id" in _ROSTER.mapping(self.source) else self.table.find_all("bare_id")
        if found:
            self.source.warn(
                "the column id was read as the accounts' ids on the platform. If it is something "
                'else, set id = "" under [inputs.account_columns].'
            )
        return found

    def _detail(self, line: int, field: str, cell: str) -> Any:
        if plain(cell) in MISSING:
            return None
        if field in ("active_from", "active_to"):  # the model rests on these, so they must be right
            return self.dates.day(cell)
        readers: dict[str, Callable[[str], Any]] = {
            "gender": gender,
            "birthday": lambda text: self._past_day(text, _YOUNGEST),
            "chamber_start": lambda text: self._past_day(text, -2),
            "govtrack_id": govtrack_id,
            "bioguide_id": bioguide_id,
        }
        return self._optional(line, readers.get(field, label), cell, field)

    def _past_day(self, cell: str, years_ago: int) -> date:
        """A day that cannot be recent, which tells the century of a two-digit year."""
        day = self.dates.day(cell)
        if day.year > date.today().year - years_ago and str(day.year) not in cell:
            return day.replace(year=day.year - 100)
        return day

    def _optional(self, line: int, read: Callable[[str], Any], cell: str, field: str = "id") -> Any:
        """To drop an account would change every rank, so a bad detail costs only itself."""
        try:
            return read(cell)
        except BadRecord as error:
            message = f"{error}. Each such {field} was left empty, and its account kept."
            self.source.warn(message, line, once=field)
            return None


def _items(cell: str) -> list[str]:
    return [item for item in _SEPARATORS.split(plain(cell)) if item not in MISSING]


def _handles_in(cell: str) -> list[str]:
    if _PERSONAL_NAME.fullmatch(plain(cell)):
        raise BadRecord(f"{shown(cell)} is a name, not a handle; put ; between two handles")
    return _items(cell)


def _people(path: Path, rows: list[tuple[int, Account]]) -> list[Account]:
    """Join the rows of one person, and refuse a handle or id that two people claim."""
    people: list[Account] = []
    first_lines: list[int] = []
    claims: dict[tuple[str, str], int] = {}
    for line, row in rows:
        keys = [
            ("govtrack_id", row.govtrack_id),
            ("bioguide_id", row.bioguide_id),
            ("row", row.account),
        ]
        own = [(kind, key) for kind, key in keys if key]
        place = next((claims[key] for key in own if key in claims), len(people))
        if place == len(people):
            people.append(row)
            first_lines.append(line)
        elif clash := _clash(people[place], row):
            kind, key = next(key for key in own if key in claims)
            raise InputError.at(
                path,
                line,
                f"{key} is also on line {first_lines[place]}, with another {clash}",
                "Keep one of the rows, or make them agree.",
            )
        else:
            people[place] = _joined(people[place], row)
        for kind, key in [
            *own,
            *(("handle", h) for h in row.handles),
            *(("id", i) for i in row.ids),
        ]:
            if (other := claims.setdefault((kind, key), place)) != place:
                raise InputError.at(
                    path,
                    line,
                    f"{row.account} claims the {kind.replace('row', 'handle')} {key}, which "
                    f"{people[other].account} has on line {first_lines[other]}",
                    "Remove it from one of them, or put one person's handles in one row.",
                )
    return people


def _clash(first: Account, second: Account) -> str | None:
    """The first field in which two rows of one person disagree."""
    for field in ("govtrack_id", "bioguide_id", "birthday", "name", "group", "party", "gender"):
        one, other = getattr(first, field), getattr(second, field)
        is_certain = field == "name" and first.account != second.account
        if one and other and str(one).casefold() != str(other).casefold() and not is_certain:
            return field
    return None


def _joined(first: Account, second: Account) -> Account:
    merged = {f.name: getattr(first, f.name) or getattr(second, f.name) for f in fields(Account)}
    merged["handles"] = tuple(dict.fromkeys(first.handles + second.handles))
    merged["ids"] = tuple(dict.fromkeys(first.ids + second.ids))
    merged["extra"] = second.extra | first.extra
    # The person is active for as long as any of the rows is.
    for field, pick in (("active_from", min), ("active_to", max)):
        days = [getattr(first, field), getattr(second, field)]
        merged[field] = pick(days) if all(days) else None
    return Account(**merged)
