"""hazardrank roster"""

from pathlib import Path
from typing import Literal

import click

from hazardrank.base.errors import InputError
from hazardrank.base.words import counted, some

_PUBLISHED = "https://unitedstates.github.io/congress-legislators/"


@click.command(name="roster", epilog=f"With no SOURCE, the files come from {_PUBLISHED}")
@click.argument("chamber", type=click.Choice(["senate", "house"], case_sensitive=False))
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@click.option(
    "--add",
    "additions",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A roster of more accounts to add. May be repeated.",
)
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write.  [default: standard output]",
)
@click.option("--force", is_flag=True, help="Replace the output file if it exists.")
def command(
    chamber: Literal["senate", "house"],
    sources: tuple[str, ...],
    additions: tuple[Path, ...],
    output: Path | None,
    force: bool,
) -> None:
    """Build a roster of the US Senate or House.

    SOURCE is the path or URL of congress-legislators' legislators-current.yaml and
    legislators-social-media.yaml, or of the folder that holds both.
    """
    from hazardrank.base.terminal import plain
    from hazardrank.live.legislators import read_members
    from hazardrank.live.roster_file import as_csv, with_accounts_of

    if output and output.exists() and not force:
        raise InputError.at(output, None, "it exists already", "Add --force to replace it.")
    accounts, left_out = read_members(chamber, sources or [_PUBLISHED])
    for path in additions:
        accounts = with_accounts_of(accounts, path)
    if output:
        _write(output, as_csv(accounts))
        click.echo(f"Wrote {counted(len(accounts), 'account')} to {output}.", err=True)
    else:
        click.echo(as_csv(accounts).encode(), nl=False)
    if left_out:
        who = f"{counted(len(left_out), 'member')} with no X handle: {some(left_out, 30)}"
        click.echo(plain(f"Left out {who}."), err=True)


def _write(path: Path, text: str) -> None:
    try:
        with click.open_file(str(path), "wb", atomic=True) as file:
            file.write(text.encode())
    except OSError as error:
        fix = "Choose a folder that exists and that you may write in."
        raise InputError.at(path, None, f"cannot be written ({error.strerror})", fix) from None
