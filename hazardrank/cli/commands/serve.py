"""hazardrank serve"""

from pathlib import Path

import click

from hazardrank.cli.options import study_argument, workdir_option


@click.command(name="serve")
@study_argument
@workdir_option
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address that the server listens on. Any address except loopback needs a password.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help="The server's port.  [default: 4200, or a free one if that is taken]",
)
@click.option("--run-now", is_flag=True, help="Run the study at once, as well as on its schedule.")
def command(path: Path, workdir: Path | None, host: str, port: int | None, run_now: bool) -> None:
    """Run a study on its schedule. You can watch and rerun it in the Prefect UI.

    It starts a Prefect server, unless PREFECT_API_URL names one. Ctrl-C stops it.
    """
    from hazardrank.flows.server.service import serve
    from hazardrank.study.opening import open_study, work_folder

    study = open_study(path)
    serve(study, work_folder(study, workdir), host, port, run_now)
