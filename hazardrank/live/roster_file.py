"""Merge accounts into one roster, and write it as CSV."""

import csv
import io
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from hazardrank.base.errors import InputError
from hazardrank.readers.records import Account, Reject
from hazardrank.readers.roster import read_roster
from hazardrank.readers.settings import Inputs

_COLUMNS = (
    *("handle", "twitter_id", "bioguide_id", "govtrack_id", "name", "state", "party", "gender"),
    *("birthday", "chamber_start", "group"),
)


def with_accounts_of(accounts: Sequence[Account], path: Path) -> list[Account]:
    merged = list(accounts)
    taken = {alias for account in merged for alias in account.handles + account.ids}
    for record in read_roster(path, Inputs(accounts=path.name)):
        if isinstance(record, Reject):
            raise InputError.at(path, record.line, record.reason, "Fix or remove that row.")
        if shared := taken.intersection(record.handles + record.ids):
            problem = f"{min(shared)} is on the roster already"
            raise InputError.at(path, None, problem, "Remove that row.")
        merged.append(record)
    return merged


def as_csv(accounts: Sequence[Account]) -> str:
    rows = [_row(account) for account in accounts]
    text = io.StringIO()
    columns = dict.fromkeys([*_COLUMNS, *(column for row in rows for column in row)])
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _row(account: Account) -> dict[str, str]:
    fields = asdict(account)
    del fields["account"], fields["extra"]
    fields |= {"handle": " ".join(fields.pop("handles")), "twitter_id": " ".join(fields.pop("ids"))}
    # The roster is edited in spreadsheets, and these values may come from a download.
    cells = {name: str(value).lstrip("=@+\t\r") for name, value in fields.items() if value}
    return cells | {name: value.lstrip("=\t\r") for name, value in account.extra.items()}
