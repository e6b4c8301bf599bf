"""The steps of `hazardrank forget`: erase, clean Prefect's history, and rebuild the results."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import click
import duckdb

from hazardrank.base import terminal
from hazardrank.base.errors import (
    WRITE_FIX,
    HazardrankError,
    InputError,
    plain_write_errors,
    write_failure,
)
from hazardrank.base.words import counted, some
from hazardrank.flows.server.purge import purge_own_history, purge_shared_history
from hazardrank.forgetting.finding import Found
from hazardrank.forgetting.requests import Request
from hazardrank.numerics.parallel import Threads
from hazardrank.pipeline.drafts import leaving_drafts
from hazardrank.pipeline.erasing import erase, preview
from hazardrank.pipeline.graph import NAMES
from hazardrank.pipeline.locks import sole_writer
from hazardrank.pipeline.runner import INTACT, command_for
from hazardrank.pipeline.scheduling import run_of
from hazardrank.readers.screening.register import Forgotten
from hazardrank.study.context import Context
from hazardrank.study.files import without_deleted
from hazardrank.study.sections import Study

_TEXT_SHOWN = 60


def forget(study: Study, workdir: Path, request: Request, dry_run: bool) -> None:
    workers = Threads(study.compute.threads)
    context = Context(study, workdir, workers=workers, announce=terminal.announce, offline=True)
    if not context.warehouse.exists():
        fix = "Name the study's --workdir. To keep things out of a new one, run `check` first."
        raise InputError.at(workdir, None, "this folder has no warehouse", fix)
    with sole_writer(workdir, terminal.announce):
        had_results = (context.results / "summary.json").exists()
        with forgetting_nothing_on_failure():
            if dry_run:
                _list(preview(context, request))
                return
            found = erase(context, request, lambda f: purge_own_history(workdir, f.is_named_in))
        _say(
            f"Forgot {_counts(found)}. Your own files, backups and copies of results were not "
            "changed."
        )
        _say_unmatched(found)
        try:
            purge_shared_history(workdir, found.forgotten.is_named_in)
        finally:
            _name_own_files(context, found.forgotten)
            if had_results:
                _rebuild(context, found.forgotten)


@contextmanager
def forgetting_nothing_on_failure() -> Iterator[None]:
    """Explain errors in the steps before the cleaned warehouse replaces the old one."""
    try:
        yield
    except HazardrankError as error:
        raise HazardrankError(f"{error} Nothing was forgotten.") from None
    except duckdb.OutOfMemoryException:
        fix = "Raise warehouse_memory_mb under [compute], or free disk space for temporary files."
        raise HazardrankError(f"Nothing was forgotten, because memory ran out. {fix}") from None
    except (OSError, duckdb.Error) as error:
        # DuckDB gives the system's error message, but no error number.
        if (cause := write_failure(error)) is None:
            raise
        raise HazardrankError(
            f"Nothing was forgotten, because the work folder cannot be written: {cause}. "
            f"This command needs room for up to two copies of the warehouse. {WRITE_FIX}"
        ) from None


def _list(found: Found) -> None:
    for names in found.accounts:
        _say(f"account  {', '.join(names)}")
    for kind, posts in (("post", found.posts), ("retweet", found.retweets)):
        for post in posts:
            text = " ".join(post.text.split())[:_TEXT_SHOWN]
            author = post.author or post.author_id
            _say(f"{kind:7}  {post.id}  {post.time:%Y-%m-%d %H:%M}  {author}  {text}".rstrip())
    _say(f"This would forget {_counts(found)}. Nothing was changed.")
    if found.unknown:
        _say(f"Nothing held matches {some(found.unknown, 10)}.")


def _counts(found: Found) -> str:
    accounts, posts = counted(len(found.accounts), "account"), counted(len(found.posts), "post")
    return f"{accounts} and {posts}, with {counted(len(found.retweets), 'retweet')}"


def _say_unmatched(found: Found) -> None:
    if found.repeated:
        _say(f"Already forgotten: {some(found.repeated, 10)}.")
    if found.unknown:
        _say(
            f"Nothing held matches {some(found.unknown, 10)}. Later runs will still keep them out."
        )


def _name_own_files(context: Context, forgotten: Forgotten) -> None:
    """Report files that we must not change: an edited draft, or a study file's input paths."""
    for file in (context.workdir / "accounts.csv", context.workdir / "study.toml"):
        lines = file.read_text("utf-8", "replace").splitlines() if file.is_file() else []
        if any(forgotten.is_named_in(line) for line in lines if not line.startswith("#")):
            _say(f"{file} still names what was forgotten. Edit it or delete it yourself.")


def _rebuild(context: Context, forgotten: Forgotten) -> None:
    study, deleted = without_deleted(context.study, forgotten.names_file)
    if deleted:
        _say(f"Before the next run, remove {some(deleted)} from [inputs] in {study.path}.")
    context = replace(context, study=study)
    try:
        with plain_write_errors(), leaving_drafts(context), run_of(context) as run:
            terminal.show_passing("Making new results...")
            for outcome in run.each(NAMES):
                terminal.show_outcome(*outcome.line)
    except HazardrankError as error:
        # A failed stage says that the old results are intact, but they have just been erased.
        raise HazardrankError(
            "The forgetting is complete. The old results are erased, and new ones could not be "
            f"made: {str(error).replace(f' {INTACT}', '')} "
            f"Then run: {command_for(study.path, context.workdir)}"
        ) from None
    click.echo(f"\nReport: {context.results / 'report.html'}")


def _say(line: str) -> None:
    click.echo(terminal.plain(line))
