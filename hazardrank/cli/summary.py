"""The summary that the terminal shows at the end of a run."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import click

from hazardrank.base import terminal
from hazardrank.base.errors import HazardrankError, TemporaryError
from hazardrank.pipeline.fingerprints import statuses
from hazardrank.pipeline.runner import command_from, opened
from hazardrank.study.context import Context
from hazardrank.warehouse.database import Warehouse


def show_summary(context: Context, stages: tuple[str, ...]) -> None:
    with opened(context, read_only=True) as db:
        behind = [status.stage for status in statuses(db, context) if status.state != "current"]
        whole = "report" in stages
        if whole:
            _show_ranking(db, context)
            _show_verdicts(context)
            _show_recovery(db, context)
        _show_warnings(db, stages)
    if behind:
        click.echo(f"\nThe results are not up to date. Run: {command_from(context, behind[0])}")
    elif whole:
        click.echo(f"\nReport: {context.results / 'report.html'}")


@contextmanager
def warnings_on_failure(context: Context) -> Iterator[None]:
    """Show the warnings of earlier stages, which often explain why a later stage failed."""
    try:
        yield
    except HazardrankError as error:
        if context.warehouse.exists() and not isinstance(error, TemporaryError):
            with suppress(HazardrankError), opened(context, read_only=True) as db:
                _show_warnings(db, [s.stage for s in statuses(db, context) if s.state == "current"])
        raise


def _show_warnings(db: Warehouse, stages: Sequence[str]) -> None:
    said = [row[0] for stage in stages for row in db.rows("meta/warnings", stage=stage)]
    terminal.show_bullets("Warnings", said)


def _show_ranking(db: Warehouse, context: Context) -> None:
    # Imported here because they load pandas, which would slow down every other command.
    from pyarrow.parquet import ParquetFile

    from hazardrank.report.leaders import lead_measure, top_ten
    from hazardrank.report.names import identities
    from hazardrank.report.presentation import presentation_of

    about = context.study.study
    label = " [synthetic data: every account and post is made up]" if about.synthetic else ""
    click.echo(f"\n{terminal.plain(about.name)}{label}")
    terminal.show_bullets("", list(db.table("core_notes")["message"]))
    published = ParquetFile(context.results / "tables" / "influence.parquet")
    top = top_ten(db, published.read()).to_pylist()
    if not top:
        click.echo("There are too few responses for a ranking.")
        return
    known = identities(db, about.synthetic, [row["account"] for row in top])
    names = [terminal.plain(known[row["account"]].in_full) for row in top]
    width = max(map(len, ["account", *names]))
    columns = {
        "rank": [str(row["place"]) for row in top],
        "account".ljust(width): [name.ljust(width) for name in names],
    }
    for heading, template in presentation_of(lead_measure(db)).terminal_columns().items():
        if set(cells := [_cell(template, row) for row in top]) != {"-"}:
            columns[heading] = cells
    widths = [max(map(len, [heading, *cells])) for heading, cells in columns.items()]
    for line in (columns, *zip(*columns.values(), strict=True)):
        click.echo("  ".join(map(str.rjust, line, widths)))


def _cell(template: str, row: dict[str, Any]) -> str:
    try:
        return template.format(**{key: value for key, value in row.items() if value is not None})
    except KeyError:
        return "-"


def _show_verdicts(context: Context) -> None:
    """Print the report's own verdicts, so that the terminal and the report cannot disagree."""
    summary = json.loads((context.results / "summary.json").read_bytes())
    verdicts = filter(None, [*summary["verdicts"], summary.get("camps")])
    sentences = [
        " ".join([each["question"], each["verdict"], *each["grounds"]]) for each in verdicts
    ]
    terminal.show_bullets("What it shows, and how far to trust it", sentences)


def _show_recovery(db: Warehouse, context: Context) -> None:
    if context.study.study.synthetic:
        from hazardrank.demo.recovery import recovery

        if recovered := recovery(db, context.study.folder):
            click.echo("\n" + "\n".join(recovered.lines()))
