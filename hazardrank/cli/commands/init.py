"""hazardrank init"""

import shlex
from pathlib import Path

import click


@click.command(name="init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, file_okay=False))
def command(folder: Path) -> None:
    """Start a study: write a commented study file and a roster to fill in."""
    from hazardrank.study.starter import start_study

    for line in start_study(folder):
        click.echo(line)
    click.echo(
        f"\nNext: list the accounts in {folder / 'accounts.csv'}, put exports of posts in "
        f"{folder / 'posts'} and follow lists in {folder / 'follows'}, then run\n"
        f"  hazardrank run {shlex.quote(str(folder / 'study.toml'))}"
    )
