"""hazardrank run"""

from pathlib import Path

import click

from hazardrank.cli.options import study_argument, workdir_option
from hazardrank.pipeline.graph import NAMES

_STAGE = click.Choice(NAMES)


@click.command(name="run", epilog=f"Stages: {', '.join(NAMES)}.")
@study_argument
@workdir_option
@click.option("--only", type=_STAGE, metavar="STAGE", help="Run this stage alone.")
@click.option("--from", "start", type=_STAGE, metavar="STAGE", help="Run from this stage on.")
@click.option("--force", is_flag=True, help="Run the chosen stages even if they are up to date.")
def command(
    path: Path, workdir: Path | None, only: str | None, start: str | None, force: bool
) -> None:
    """Run a study, skipping the stages that are up to date.

    PATH is a study file, or a file or folder of posts.
    """
    if only and start:
        raise click.UsageError("Give --only or --from, not both.")
    from hazardrank.cli.launch import launch
    from hazardrank.study.opening import open_study, work_folder

    study = open_study(path)
    launch(study, work_folder(study, workdir), only, start, force)
