"""collect: the roster, posts, follow edges and scores, from files and live sources."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing

import pyarrow as pa

from hazardrank.base import checksums, code
from hazardrank.base.errors import InputError
from hazardrank.base.words import counted
from hazardrank.findings.reading import reading_faults, reading_notes
from hazardrank.ingest.file_rows import BATCH, Reading, rows_of
from hazardrank.ingest.merging import merge_copies
from hazardrank.ingest.withholding import withhold
from hazardrank.numerics.parallel import one_behind
from hazardrank.numerics.progress import part
from hazardrank.readers.posts import has_other_name
from hazardrank.readers.screening.records import shown_name
from hazardrank.readers.screening.register import Forgotten
from hazardrank.study.context import Context
from hazardrank.study.files import InputFile, input_files
from hazardrank.tasks import Stage
from hazardrank.warehouse.database import Warehouse
from hazardrank.warehouse.forgotten import forgotten_in

STAGE = Stage(
    # `forget` changes this table, and at the same time empties the tables of every stage.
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

# The share of the stage's time spent on reading. The rest goes to merging and checking.
_READING_SHARE = 0.8


def run(db: Warehouse, context: Context) -> str:
    forgotten = forgotten_in(db)
    files = [f._replace(name=shown_name(f.name, forgotten)) for f in input_files(context.study)]
    unchanged = _keep_unchanged_posts(db, context, files)
    unread = [file for file in files if file.role != "posts" or file.name not in unchanged]
    _load(db, context, unread, forgotten)
    has_roster = context.study.inputs.accounts is not None
    if has_roster and not db.count("raw_accounts"):
        raise InputError.at(files[0].path, None, "it lists no account", "Add one row per account.")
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
    """Empty the raw tables, but keep the rows of unchanged post files. Return those files."""
    posts = [file for file in files if file.role == "posts"]
    # A file that was read alone gives the same when others join it, unless it may then be left out.
    alone = [file._replace(is_one_of_many=False) for file in posts if not has_other_name(file.path)]
    wanted = {(file.name, _fingerprint(context, file)) for file in {*posts, *alone}}
    stored = db.table("raw_files")
    unchanged = {
        name
        for name, fingerprint in db.rows("collect/known_post_files")
        if (name, fingerprint) in wanted and not context.forced
    }
    outdated = [name for name in stored["file"] if name not in unchanged]
    db.delete("raw_post_copies", "source", [*outdated, "live"])
    db.delete("raw_rejects", "file", outdated)
    db.delete("raw_files", "file", outdated)
    db.clear("raw_accounts", "raw_aliases", "raw_follows", "raw_scores", "raw_coverage")
    return unchanged


def _fingerprint(context: Context, file: InputFile) -> str:
    how = context.study.inputs.model_dump(exclude={"accounts", "posts", "follows", "leadership"})
    return checksums.of_value([file.checksums(), file.is_one_of_many, how, code.checksum(__name__)])


def _load(
    db: Warehouse, context: Context, files: Sequence[InputFile], forgotten: Forgotten
) -> None:
    """Store the files' rows. Each insert has a fixed cost, so small files are inserted together."""
    inputs = context.study.inputs
    readings = [
        Reading(file, checksums.of_file(file.path), _fingerprint(context, file), inputs, forgotten)
        for file in files
    ]

    def store(rows_by_table: dict[str, list[pa.Table]]) -> None:
        for table, parts in rows_by_table.items():
            db.append(table, pa.concat_tables(parts, promote_options="permissive"))

    waiting: dict[str, list[pa.Table]] = defaultdict(list)
    held, progress = 0, part(context.progress, 0, _READING_SHARE)
    with (
        one_behind(store) as store_meanwhile,
        closing(rows_of(readings, context.workers.count, progress)) as stream,
    ):
        for table, rows in stream:
            waiting[table].append(rows)
            if table == "raw_files":
                [row] = rows.to_pylist()
                context.log(f"{row['file']}: {row['records']:,} read, {row['rejected']:,} rejected")
            if (held := held + len(rows)) >= BATCH:
                store_meanwhile(waiting)
                waiting, held = defaultdict(list), 0
    store(waiting)
