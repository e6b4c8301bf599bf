"""Write a draft roster and study file to the work folder, if the study has none of its own."""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from hazardrank.base import checksums
from hazardrank.base.errors import HazardrankError
from hazardrank.pipeline.runner import command_for, opened, survey
from hazardrank.study.context import Context
from hazardrank.study.opening import names_posts

if TYPE_CHECKING:
    import pyarrow as pa

_ROSTER, _STUDY = "accounts.csv", "study.toml"
# This file stores each draft's checksum as written, to show whether the user has edited it since.
_WRITTEN = ".drafts.json"
_NO_START = "# start = 2024-01-01"
_TEMPLATE = Path(__file__).parents[1] / "study" / "templates" / "from_posts.toml"


@contextmanager
def leaving_drafts(context: Context) -> Iterator[list[str]]:
    """Write the drafts when the block ends, and fill the list with sentences about them.

    A failed run also leaves a study file, because the fix is often a setting in that file.
    """
    sentences: list[str] = []
    try:
        yield sentences
    except HazardrankError as error:
        if names_posts(context.study.path):
            with suppress(HazardrankError, OSError):
                error.args = (f"{error}\n{' '.join(_write_drafts(context))}",)
        raise
    if not context.study.inputs.accounts:
        sentences += _write_drafts(context)


def prune_roster(workdir: Path, must_go: Callable[..., bool]) -> None:
    """Remove rows from the drafted roster by their handles and ids, unless the user has edited it.

    The file itself is kept, because the drafted study file refers to it.
    """
    roster = workdir / _ROSTER
    if not roster.is_file() or checksums.of_file(roster) != _written(workdir).get(_ROSTER):
        return
    with roster.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    kept = [row for row in rows if not must_go(*re.split("[; ]+", f"{row[0]};{row[1]}"))]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *kept])
    _write(roster, text.getvalue())


def _write_drafts(context: Context) -> Iterator[str]:
    roster, study = context.workdir / _ROSTER, context.workdir / _STUDY
    start, edited = None, []
    if survey(context, ["classify"])[0].state == "current":
        with opened(context, read_only=True) as db:
            rows, start = (
                db.arrow("classify/roster"),
                db.table("core_period")["since"][0].to_pydatetime(),
            )
        edited += [roster] * (not _write(roster, _as_csv(rows)))
    has_roster = roster.is_file() and _ROSTER in _written(context.workdir)
    if not names_posts(context.study.path):
        if has_roster:
            yield f"To edit the community, name {roster} as accounts under [inputs]."
        return
    edited += [study] * (not _write(study, _study_file(context, has_roster, start)))
    command = command_for(study, context.workdir)
    if edited:
        yield f"This run did not use your own {' or '.join(map(str, edited))}. To do so: {command}"
    else:
        files = f"{study} or {_ROSTER} beside it" if has_roster else study
        yield f"To change the study, edit {files}, and run: {command}"


def _written(workdir: Path) -> dict[str, str]:
    try:
        return json.loads((workdir / _WRITTEN).read_bytes())
    except (OSError, ValueError):
        return {}


def _write(path: Path, text: str) -> bool:
    """Write a draft. Return False, and write nothing, if the user has made or edited that file."""
    written = _written(path.parent)
    if path.exists() and checksums.of_file(path) != written.get(path.name):
        return False
    # Write both files before moving either into place, so that a full disk truncates neither.
    draft, record = path.with_name(".draft.new"), path.with_name(f"{_WRITTEN}.new")
    draft.write_text(text, encoding="utf-8", newline="")
    record.write_text(json.dumps(written | {path.name: checksums.of_file(draft)}))
    draft.replace(path)
    record.replace(path.with_name(_WRITTEN))
    return True


def _as_csv(roster: "pa.Table") -> str:
    from hazardrank.report.text import for_spreadsheet

    handles, ids, names = roster.columns
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["handle", "id", "name", "group"])
    columns = (column.to_pylist() for column in (handles, ids, for_spreadsheet(names)))
    writer.writerows([*row, ""] for row in zip(*columns, strict=True))
    return text.getvalue()


def _study_file(context: Context, has_roster: bool, start: datetime | None) -> str:
    posts = context.study.path
    with suppress(ValueError):  # On Windows the two paths may be on different drives.
        if len((nearby := Path(os.path.relpath(posts.resolve(), context.workdir))).parts) <= 3:
            posts = nearby
    return _TEMPLATE.read_text(encoding="utf-8").format(
        name=json.dumps(context.study.study.name, ensure_ascii=False),
        posts=json.dumps(posts.as_posix(), ensure_ascii=False),
        start=f"start = {start.isoformat().removesuffix('T00:00:00')}" if start else _NO_START,
        roster="" if has_roster else "# ",
    )
