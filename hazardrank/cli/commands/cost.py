"""hazardrank cost"""

from pathlib import Path

import click

from hazardrank.cli.options import study_argument, workdir_option


@click.command(name="cost")
@study_argument
@workdir_option
@click.option(
    "--look-up",
    is_flag=True,
    help="First buy the accounts' profiles, at about a cent each, for a better estimate.",
)
def command(path: Path, workdir: Path | None, look_up: bool) -> None:
    """Estimate the cost of the next collection from X. Without --look-up, no request is sent."""
    from hazardrank.base import terminal
    from hazardrank.cli.pricing import price
    from hazardrank.study.context import Context
    from hazardrank.study.opening import open_study, work_folder

    study = open_study(path)
    folder = work_folder(study, workdir)

    def secret(block_name: str) -> str | None:
        from hazardrank.flows.server.api import prefect_api

        with prefect_api(folder):
            from hazardrank.flows.study import secret

            return secret(block_name)

    for line in price(Context(study, folder, announce=terminal.announce, secret=secret), look_up):
        click.echo(terminal.plain(line))
