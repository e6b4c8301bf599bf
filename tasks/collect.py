"""collect: the roster, posts, follow edges and scores, from files and live sources."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any

import pyarrow as pa

from hazardrank.base import checksums, code
from hazardrank.base.words import counted
from hazardrank.errors import InputError
from hazardrank.findings.reading import reading_faults, reading_notes
from hazardrank.forgetting.records import screened, shown_name
from hazardrank.forgetting.register import Forgotten
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.readers.follows import read_follows
from hazardrank.readers.posts import read_posts
from hazardrank.readers.records import Account, Reject, Score
from hazardrank.readers.roster import read_roster
from hazardrank.readers.scores import read_scores
from hazardrank.study.files import InputFile, input_files
from hazardrank.warehouse.arrow import follows_table, posts_table
from hazardrank.warehouse.database import Warehouse
from hazardrank.warehouse.merging import merge_copies
from hazardrank.warehouse.withholding import withhold

STAGE = Stage(
    # `forget` changes this table, and empties every stage's own with it.
    reads=("meta_forgotten",),
    writes=(
        "raw_files",
        "raw_rejects",
        "raw_accounts",
        "raw_aliases",
        "raw_post_copies",
        "raw_twins",
        "raw_posts",
        "raw_withheld",
        "raw_follows",
        "raw_coverage",
        "raw_scores",
    ),
    settings=("inputs", "live"),
    sources=("input_files", "live"),
)

_BATCH = 20_000


def run(db: Warehouse, context: Context) -> str:
    forgotten = Forgotten.of(db)
    files = [f._replace(name=shown_name(f.name, forgotten)) for f in input_files(context.study)]
    unchanged = _keep_unchanged_posts(db, context, files)
    for done, file in enumerate(files, start=1):
        if file.role != "posts" or file.name not in unchanged:
            _load(db, context, file, forgotten)
        context.progress(done, len(files))
    has_roster = context.study.inputs.accounts is not None
    if has_roster and not db.count("raw_accounts"):
        raise InputError.at(files[0].path, None, "it lists no account", "Add a row for each.")
    opted_out: list[str] = []
    if context.study.live:
        from hazardrank.live import handover

        handover.publish(db, context)
        opted_out = handover.opted_out(db)
    merge_copies(db, context.warn)
    if has_roster:
        db.extend("raw_aliases", "collect/learned_ids")
    else:
        db.extend("raw_aliases", "collect/seen_aliases")
        db.extend("raw_accounts", "collect/seen_accounts")
    for note in reading_notes(db):
        context.log(note)
    withhold(db, opted_out, context.warn)
    for fault in reading_faults(db):
        context.warn(fault.message)
    roster = f"{counted(db.count('raw_accounts'), 'account')} on the roster"
    return (
        f"{counted(db.count('raw_posts'), 'post')}, {roster if has_roster else 'no roster'}, "
        f"{counted(db.count('raw_rejects'), 'row')} rejected"
    )


def _keep_unchanged_posts(db: Warehouse, context: Context, files: Sequence[InputFile]) -> set[str]:
    """Empty the raw tables of all but unchanged files of posts; return those files."""
    wanted = {file.name: _fingerprint(context, file) for file in files if file.role == "posts"}
    stored = db.table("raw_files")
    unchanged = {
        name
        for name, fingerprint in db.rows("collect/known_post_files")
        if wanted.get(name) == fingerprint and not context.forced
    }
    outdated = [name for name in stored["file"] if name not in unchanged]
    db.delete("raw_post_copies", "source", [*outdated, "live"])
    db.delete("raw_rejects", "file", outdated)
    db.delete("raw_files", "file", outdated)
    db.clear("raw_accounts", "raw_aliases", "raw_follows", "raw_scores", "raw_coverage")
    return unchanged


def _fingerprint(context: Context, file: InputFile) -> str:
    how = context.study.inputs.model_dump(exclude={"accounts", "posts", "follows", "leadership"})
    return checksums.of_value([file.checksums(), how, code.checksum(__name__)])


def _load(db: Warehouse, context: Context, file: InputFile, forgotten: Forgotten) -> None:
    """Stream one file into its tables."""
    read, store = _ROLES[file.role]
    row: dict[str, Any] = {
        "file": file.name,
        "role": file.role,
        "sha256": checksums.of_file(file.path),
        "fingerprint": _fingerprint(context, file),
        "records": 0,
        "rejected": 0,
    }
    said: list[str] = []
    stream = screened(read(file.path, context.study.inputs, warn=said.append), forgotten)
    while batch := list(islice(stream, _BATCH)):
        records = [record for record in batch if not isinstance(record, Reject)]
        rejects = [{"file": file.name, **r._asdict()} for r in batch if isinstance(r, Reject)]
        store(db, records, file.name)
        db.append("raw_rejects", pa.Table.from_pylist(rejects))
        row["records"] += len(records)
        row["rejected"] += len(rejects)
    # Warnings reach the report, which is shared, so they name files as the study file does.
    messages = [message.replace(str(file.path), file.name) for message in said]
    row["warnings"] = [message for message in messages if not forgotten.is_named_in(message)]
    db.append("raw_files", pa.Table.from_pylist([row]))
    context.log(f"{file.name}: {row['records']:,} read, {row['rejected']:,} rejected")


def _store_accounts(db: Warehouse, accounts: Sequence[Account], source: str) -> None:
    rows, aliases = [_row(account) for account in accounts], []
    for row in rows:
        for kind in ("handle", "id"):
            names = row.pop(f"{kind}s")
            aliases += [{"account": row["account"], "kind": kind, "alias": name} for name in names]
    db.append("raw_accounts", pa.Table.from_pylist(rows))
    db.append("raw_aliases", pa.Table.from_pylist(aliases))


def _store_scores(db: Warehouse, scores: Sequence[Score], source: str) -> None:
    db.append("raw_scores", pa.Table.from_pylist([_row(score) for score in scores]))


def _row(record: Account | Score) -> dict[str, Any]:
    return asdict(record) | {"extra": json.dumps(record.extra, sort_keys=True)}


_ROLES: dict[str, tuple[Callable[..., Iterator[Any]], Callable[[Warehouse, Any, str], None]]] = {
    "accounts": (read_roster, _store_accounts),
    "posts": (read_posts, lambda db, rows, to: db.append("raw_post_copies", posts_table(rows, to))),
    "follows": (read_follows, lambda db, rows, _: db.append("raw_follows", follows_table(rows))),
    "leadership": (read_scores, _store_scores),
}
