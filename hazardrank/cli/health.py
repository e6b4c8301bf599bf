"""The lines of `hazardrank status` about the last and next run and the age of the data."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from hazardrank.base.words import counted
from hazardrank.pipeline import journal, locks
from hazardrank.pipeline.fingerprints import Status
from hazardrank.pipeline.runner import opened
from hazardrank.study.context import Context

# A scheduled run starts within seconds, unless something is wrong.
_LATE = timedelta(minutes=10)


def of_runs(workdir: Path, stages: Sequence[Status]) -> Iterator[tuple[str, str]]:
    """Each line is a label and its value."""
    # For a run from Python, or by release 0.1, the only record is the time of its report.
    reported = [_aware(s.finished) for s in stages if s.stage == "report" and s.finished]
    good = max(filter(None, [journal.last(workdir, "good").get("time"), *reported]), default=None)
    started = journal.last(workdir, "started").get("time")
    yield "Last good run", _when(good) if good else "none"
    is_running = bool(locks.runs_in_progress(workdir))
    if is_running:
        yield "Latest run", "in progress"
    elif started and (not good or started > good):
        yield "Latest run", f"{_when(started)}: it failed or was killed"
    yield "Next run", _next_run(workdir, is_running)


def of_data(context: Context) -> Iterator[tuple[str, str]]:
    if not context.warehouse.exists():
        return
    with opened(context, read_only=True) as db:
        [times] = db.rows("overview/freshness")
    for label, time in zip(("Newest post", "Last fetch"), times, strict=True):
        if time:
            yield label, _when(_aware(time))


def _next_run(workdir: Path, is_running: bool) -> str:
    if not locks.is_served(workdir):
        return "none, because `hazardrank serve` is not running"
    if not (noted := journal.last(workdir, "served").get("due")):
        return "see the Prefect UI"  # `serve` is still starting, or is from an earlier release.
    due = datetime.fromisoformat(noted)
    if datetime.now(UTC) - due > _LATE and not is_running:
        return f"overdue since {_when(due)}: see in the Prefect UI whether the schedule is paused"
    return _when(due)


def _aware(time: datetime) -> datetime:
    return time.replace(tzinfo=UTC)


def _when(time: datetime) -> str:
    seconds = (datetime.now(UTC) - time).total_seconds()
    units = (("day", 86_400), ("hour", 3_600))
    unit, length = next((each for each in units if abs(seconds) >= 2 * each[1]), ("minute", 60))
    span = counted(int(abs(seconds) // length), unit)
    distance = f"{span} ago" if seconds >= 0 else f"in {span}"
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC, {distance}"
