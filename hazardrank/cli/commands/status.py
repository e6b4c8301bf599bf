"""hazardrank status"""

from pathlib import Path

import click

from hazardrank.cli.options import study_argument, workdir_option


@click.command(name="status")
@study_argument
@workdir_option
def command(path: Path, workdir: Path | None) -> None:
    """Say which stages are current, which are not, and why."""
    from hazardrank.cli import terminal
    from hazardrank.pipeline.context import Context
    from hazardrank.pipeline.runner import command_from, survey
    from hazardrank.study.opening import open_study, work_folder

    study = open_study(path)
    context = Context(study, work_folder(study, workdir), announce=terminal.announce)
    found = survey(context)
    for status in found:
        when = f"{status.finished:%Y-%m-%d %H:%M} UTC" if status.finished else ""
        detail = terminal.plain(status.reason or status.summary)
        click.echo(f"{status.stage:<11}{status.state:<9}{when:<22}{detail}")
    if behind := [status.stage for status in found if status.state != "current"]:
        click.echo(f"\nTo catch up: {command_from(context, behind[0])}")
