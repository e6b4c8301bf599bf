"""The steps of `hazardrank forget`: erase, clean Prefect's history, and rebuild the results."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click

from hazardrank.base.words import counted, some
from hazardrank.cli import terminal
from hazardrank.compute.parallel import Threads
from hazardrank.errors import HazardrankError, InputError
from hazardrank.flows.server.purge import purge_history
from hazardrank.forgetting.erasing import erase
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.drafts import leaving_drafts
from hazardrank.pipeline.graph import NAMES
from hazardrank.pipeline.locks import sole_writer
from hazardrank.pipeline.runner import command_for, run_stage
from hazardrank.study.sections import Study


def forget(study: Study, workdir: Path, posts: Sequence[str], accounts: Sequence[str]) -> None:
    workers = Threads(study.compute.threads)
    context = Context(study, workdir, workers=workers, announce=terminal.announce, offline=True)
    if not context.warehouse.exists():
        fix = "Name the study's --workdir. To keep things out of a new one, run `check` first."
        raise InputError.at(workdir, None, "this folder has no warehouse", fix)
    with sole_writer(workdir, terminal.announce):
        had_results = (context.results / "summary.json").exists()
        # Today's roster and files tell an account's other handles. Failing that, the last ones do.
        with suppress(HazardrankError):
            run_stage("collect", context)
        found = erase(context, posts, accounts)
        known = [account for account in accounts if account not in found.unknown]
        click.echo(
            f"Forgot {counted(len(known), 'account')} and {counted(found.posts, 'post')}, with "
            "their reposts. Your own files, backups and copies of results are as they were."
        )
        if found.unknown:
            unknown = terminal.plain(some(found.unknown, 10))
            click.echo(f"Nothing held matches {unknown}. Later runs will still keep them out.")
        try:
            purge_history(workdir, found.forgotten.is_named_in)
        finally:
            if had_results:
                _rebuild(context)


def _rebuild(context: Context) -> None:
    try:
        with leaving_drafts(context):
            for name in NAMES:
                terminal.show_passing(name)
                terminal.show_outcome(run_stage(name, context))
    except HazardrankError as error:
        raise HazardrankError(
            f"The old results are erased, and new ones could not be made: {error} "
            f"Then run: {command_for(context.study.path, context.workdir)}"
        ) from None
    click.echo(f"\nReport: {context.results / 'report.html'}")
