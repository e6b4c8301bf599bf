"""The few lines that end a run in the terminal."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import click

from hazardrank.cli import terminal
from hazardrank.errors import HazardrankError, TemporaryError
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.fingerprints import statuses
from hazardrank.pipeline.runner import command_from, opened
from hazardrank.study.sections import WHOLE_PERIOD
from hazardrank.warehouse.database import Warehouse


def show_summary(context: Context, stages: tuple[str, ...]) -> None:
    with opened(context, read_only=True) as db:
        behind = [status.stage for status in statuses(db, context) if status.state != "current"]
        whole = "report" in stages
        if whole:
            _show_ranking(db, context)
            terminal.show_bullets("How far to trust it", _findings(db))
            _show_recovery(db, context)
        _show_warnings(db, stages)
    if behind:
        click.echo(f"\nThe results are not up to date. Run: {command_from(context, behind[0])}")
    elif whole:
        click.echo(f"\nReport: {context.results / 'report.html'}")


@contextmanager
def warnings_on_failure(context: Context) -> Iterator[None]:
    """What the earlier stages warned of is often why a later one failed."""
    try:
        yield
    except HazardrankError as error:
        if context.warehouse.exists() and not isinstance(error, TemporaryError):
            with suppress(HazardrankError), opened(context, read_only=True) as db:
                _show_warnings(db, [s.stage for s in statuses(db, context) if s.state == "current"])
        raise


def _show_warnings(db: Warehouse, stages: Sequence[str]) -> None:
    said = [row[0] for stage in stages for row in db.rows("meta/warnings", stage=stage)]
    terminal.show_bullets("Warnings", said)


def _show_ranking(db: Warehouse, context: Context) -> None:
    about = context.study.study
    label = " [synthetic data: every account and post is made up]" if about.synthetic else ""
    click.echo(f"\n{terminal.plain(about.name)}{label}")
    top = db.rows("overview/top_ten")
    if not top:
        click.echo("No account has a Ξ, so there is no ranking.")
        return
    width = max(len("account"), *(len(row[1]) for row in top))
    click.echo(f"rank  {'account':<{width}}       Ξ  95% ranks  followers  rank by pull")
    for rank, account, xi, _, _, low, high, followers, _, pull_rank in top:
        ranks = f"{low} to {high}" if low else "-"
        click.echo(
            f"{rank:>4}  {terminal.plain(account):<{width}}  {xi:6.2f}  {ranks:>9}  "
            f"{followers:>9}  {pull_rank or '-':>12}"
        )


def _findings(db: Warehouse) -> list[str]:
    found = []
    [(correlation,)] = db.rows("overview/against_followers")
    if correlation is not None and math.isfinite(correlation):
        found.append(f"Ξ correlates {correlation:.3f} with the log of follower count.")
    scores = db.table("out_validation").query("task == 'next_period_rank'").dropna(subset="score")
    if len(scores):
        listed = ", ".join(f"{row.model} {row.score:.2f}" for row in scores.itertuples())
        if (error := scores["std_error"].max()) > 0:
            listed += f" (standard errors up to {error:.2f})"
        found.append(f"Rank correlation with responses received in held-out weeks: {listed}.")
    fits = [row for row in db.rows("overview/regressions") if row[0] == WHOLE_PERIOD]
    if listed := ", ".join(f"{row[1]} {row[2]:.3f}" for row in fits if "+" not in row[1]):
        found.append(f"R² of the outcome by model: {listed}.")
    return found


def _show_recovery(db: Warehouse, context: Context) -> None:
    if context.study.study.synthetic:
        from hazardrank.demo.recovery import recovery

        if recovered := recovery(db, context.study.folder):
            click.echo("\n" + "\n".join(recovered.lines()))
