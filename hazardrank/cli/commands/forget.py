"""hazardrank forget"""

from pathlib import Path

import click

from hazardrank.cli.options import study_argument, workdir_option

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command(name="forget")
@study_argument
@workdir_option
@click.option("--post", multiple=True, metavar="ID", help="A post's id or link. May be repeated.")
@click.option(
    "--account",
    multiple=True,
    metavar="NAME",
    help="A handle, address, id, link or full name. May be repeated.",
)
@click.option("--posts-in", type=_FILE, help="A file with one post per line.")
@click.option("--accounts-in", type=_FILE, help="A file with one account per line.")
@click.option("--dry-run", is_flag=True, help="List what would be erased, and change nothing.")
def command(
    path: Path,
    workdir: Path | None,
    post: tuple[str, ...],
    account: tuple[str, ...],
    posts_in: Path | None,
    accounts_in: Path | None,
    dry_run: bool,
) -> None:
    """Erase posts or accounts from a work folder, and keep them out of later runs.

    This cannot be undone. Your input files are not edited, and nothing is fetched.
    """
    if not (post or account or posts_in or accounts_in):
        raise click.UsageError("Say what to forget, with --post or --account.")
    from hazardrank.cli.forgetting import forget, forgetting_nothing_on_failure
    from hazardrank.forgetting.requests import Request, named
    from hazardrank.study.opening import open_study, work_folder

    with forgetting_nothing_on_failure():
        request = Request(named("post", post, posts_in), named("account", account, accounts_in))
    if not request.posts and not request.accounts:
        click.echo("The lists are empty, so there is nothing to forget.")
        return
    # The user may already have deleted the input files that contained these posts or accounts.
    study = open_study(path, needs_inputs=False)
    forget(study, work_folder(study, workdir, needs_inputs=False), request, dry_run)
