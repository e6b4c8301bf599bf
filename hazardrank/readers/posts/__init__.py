"""Read a file of posts. Its format is recognised from its content."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from hazardrank.base.errors import InputError
from hazardrank.base.words import counted
from hazardrank.numerics.progress import Progress, no_progress
from hazardrank.readers.decoding.accounts import DELETED
from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.json_values import is_json
from hazardrank.readers.decoding.source import Refusal, Source, Warn
from hazardrank.readers.decoding.tables import tables
from hazardrank.readers.decoding.unpack import read_file, starts_with
from hazardrank.readers.formats.archive import is_page_of_users
from hazardrank.readers.formats.file_tools import FILES
from hazardrank.readers.formats.json_tools import RECORDS
from hazardrank.readers.formats.table_tools import ANY_TABLE, TABLES, table_format
from hazardrank.readers.posts.advice import with_all_advice
from hazardrank.readers.posts.from_json import json_format, json_posts
from hazardrank.readers.posts.from_table import table_posts
from hazardrank.readers.posts.headers import POSTS
from hazardrank.readers.posts.message_logs import log_table
from hazardrank.readers.records import Post, PostColumns, Reject
from hazardrank.readers.settings import Inputs

Record = PostColumns | Post | Reject
_OTHER_FILES = {name for entry in (*RECORDS, *TABLES) for name in entry.other_files.split()}


def read_posts(
    path: Path,
    inputs: Inputs,
    warn: Warn = no_progress,
    on_format: Callable[[str], None] = no_progress,
    progress: Progress = no_progress,
    is_one_of_many: bool = False,
    in_columns: bool = False,
) -> Iterator[Any]:
    """Yield a file's posts. `on_format` is called with the name of each format found in it.

    A file that `is_one_of_many` in a folder is set aside, with a warning, if it holds no posts. So
    is a member of a zip. Each record is a Post or a Reject. With `in_columns`, the plain rows of a
    table come as PostColumns, which is several times faster, and may precede other rows.
    """
    passed_over: list[Refusal | None] = []

    def set_aside(refusal: Refusal) -> None:
        passed_over.append(refusal)
        warn(f"{refusal} No posts were found in this file, so it was set aside.")

    def read(source: Source) -> Iterator[Record]:
        if is_page_of_users(source) or (
            (is_one_of_many or source.member) and _is_other_file(source)
        ):
            passed_over.append(None)
            return
        try:
            yield from _without_deleted(source, _posts(on_format, source, in_columns))
        except Refusal as refusal:
            raise with_all_advice(refusal, source, partial(_posts, no_progress)) from None

    def may_skip(source: Source, refusal: Refusal) -> bool:
        if skips := refusal.finds_no_posts and (is_one_of_many or bool(source.member)):
            set_aside(refusal)
        return skips

    records = read_file(path, inputs, warn, read, progress, may_skip)
    if first := next(records, None):
        yield first
        yield from records
    elif (refusal := next(filter(None, passed_over), None)) and not is_one_of_many:
        raise refusal
    elif not passed_over:
        warn(f"{path}: the file holds no posts.")


def has_other_name(path: PurePath) -> bool:
    """Whether some tool saves a file of this name beside its posts, such as Slack's users.json."""
    return path.name in _OTHER_FILES


def _is_other_file(source: Source) -> bool:
    if not has_other_name(source.path):
        return False
    try:
        trial = _posts(no_progress, source.silenced())
        return not isinstance(next(trial, None), Post)
    except InputError:
        return True


def _without_deleted(source: Source, records: Iterator[Record]) -> Iterator[Record]:
    deleted = 0
    for record in records:
        if type(record) is Post and record.author == DELETED:
            deleted += 1
        else:
            yield record
    if deleted:
        source.warn(
            f"{counted(deleted, 'post')} by deleted accounts, which cannot be told apart, "
            f"{'was' if deleted == 1 else 'were'} left out. Replies to them name no account."
        )


def _posts(
    on_format: Callable[[str], None], source: Source, in_columns: bool = False
) -> Iterator[Record]:
    file_entry = next((entry for entry in FILES if starts_with(source, entry.start)), None)
    if dated := file_entry or (json_format(source) if is_json(source) else None):
        if source.inputs.time_unit:
            problem = f"time_unit is set, but this is {dated.name}, whose times are dates"
            raise source.error(None, problem, "Remove time_unit, or leave the file out.")
        on_format(dated.name)
        yield from file_entry.read(source) if file_entry else json_posts(source)
        return
    tool = ANY_TABLE
    for table in _tables(source):
        entry = table_format(table)
        # A tool's workbook has a sheet of posts, and other sheets with accounts and counts.
        if tool is not ANY_TABLE and entry is ANY_TABLE:
            source.warn(f"the sheet {table.sheet!r} is not like those before, and was left out.")
            continue
        for number, record in enumerate(table_posts(table, tool := entry, in_columns)):
            if not number:
                on_format(entry.name)
            yield record


def _tables(source: Source) -> Iterator[Table]:
    is_text = not (is_json(source) or starts_with(source, rb"PAR1|PK\x03\x04"))
    # If the user has named the text column, the file is a table of posts and not a message log.
    log = log_table(source, POSTS) if is_text and not source.inputs.post_columns.text else None
    return iter([log]) if log else tables(source, POSTS)
