"""hazardrank demo"""

from pathlib import Path

import click


@click.command(name="demo")
@click.option(
    "--workdir",
    type=click.Path(path_type=Path, file_okay=False),
    default="hazardrank-demo",
    show_default=True,
    help="Folder for the made-up files, the warehouse and the results.",
)
def command(workdir: Path) -> None:
    """Generate a made-up community with known parameters, and study it.

    It needs no API key and no network.
    """
    from hazardrank.base import terminal
    from hazardrank.cli.launch import launch
    from hazardrank.demo.community import write
    from hazardrank.pipeline.locks import sole_writer
    from hazardrank.study.loading import load_study

    workdir = workdir.resolve()
    with sole_writer(workdir, terminal.announce):
        launch(load_study(write(workdir / "community")), workdir)
