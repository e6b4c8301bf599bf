"""hazardrank status"""

from collections.abc import Iterable
from pathlib import Path

import click

from hazardrank.cli.options import study_argument, workdir_option


@click.command(name="status")
@study_argument
@workdir_option
def command(path: Path, workdir: Path | None) -> None:
    """Show which stages are up to date, the last and next run, and the age of the data."""
    from hazardrank.base import terminal
    from hazardrank.base.errors import TemporaryError
    from hazardrank.cli import health
    from hazardrank.pipeline.runner import command_from, survey
    from hazardrank.study.context import Context
    from hazardrank.study.opening import open_study, work_folder

    study = open_study(path)
    context = Context(study, work_folder(study, workdir), announce=terminal.announce)
    try:
        found, data = survey(context), list(health.of_data(context))
    except TemporaryError:  # A stage has the warehouse open.
        _show(health.of_runs(context.workdir, []))
        raise
    for status in found:
        when = f"{status.finished:%Y-%m-%d %H:%M} UTC" if status.finished else ""
        detail = terminal.plain(status.reason or status.summary)
        click.echo(f"{status.stage:<11}{status.state:<9}{when:<22}{detail}")
    click.echo()
    _show([*health.of_runs(context.workdir, found), *data])
    if behind := [status.stage for status in found if status.state != "current"]:
        click.echo(f"\nTo catch up: {command_from(context, behind[0])}")


def _show(lines: Iterable[tuple[str, str]]) -> None:
    for label, value in lines:
        click.echo(f"{label:<15}{value}")
