"""Arguments that several commands take."""

from pathlib import Path

import click

study_argument = click.argument("path", type=click.Path(path_type=Path))

workdir_option = click.option(
    "--workdir",
    type=click.Path(path_type=Path, file_okay=False),
    help="Folder for the warehouse and the results.  [default: work/ beside the "
    "study file; if PATH is posts, hazardrank-NAME/ in the current folder]",
)
