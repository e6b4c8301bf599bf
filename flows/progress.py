"""Show a long stage's progress in the terminal and in the Prefect UI."""

import sys
import time
from typing import Any

from prefect.artifacts import create_progress_artifact, update_progress_artifact

from hazardrank.base import terminal
from hazardrank.measures import MEASURES
from hazardrank.report.names import identities
from hazardrank.study.sections import WHOLE_PERIOD, Study
from hazardrank.warehouse.database import Warehouse

# A stage that ends sooner than this shows no progress at all.
_SECONDS_BETWEEN_UPDATES = 2.0
_SECONDS_BETWEEN_LOG_LINES = 10.0
# The time left is estimated only after this share of the work is done.
_LEAST_SHARE = 0.1
# The stages that rank accounts, each with its measure and the table that holds it.
_RANKINGS = {"pull": ("pull", "out_pull"), "influence": ("xi", "out_influence")}


class Progress:
    def __init__(self, stage: str) -> None:
        self._stage = stage
        self._started = self._updated = self._printed = time.monotonic()
        self._artifact: Any = None

    def __call__(self, done: float, total: float) -> None:
        now = time.monotonic()
        if now - self._updated < _SECONDS_BETWEEN_UPDATES or done >= total:
            return
        self._updated = now
        share = done / total
        if sys.stderr.isatty() or now - self._printed >= _SECONDS_BETWEEN_LOG_LINES:
            self._printed = now
            left = (now - self._started) * (1 - share) / share if share >= _LEAST_SHARE else None
            terminal.show_progress(self._stage, share, left)
        if self._artifact is None:
            self._artifact = create_progress_artifact(100 * share, description=self._stage)
        else:
            update_progress_artifact(self._artifact, 100 * share)

    def finish(self) -> None:
        if self._artifact is not None:
            update_progress_artifact(self._artifact, 100)


def show_first_places(stage: str, db: Warehouse, study: Study) -> None:
    """Print the top five as soon as a stage has ranked them, before a lead measure is chosen."""
    if stage not in _RANKINGS:
        return
    name, table = _RANKINGS[stage]
    rows, measure = db.table(table), MEASURES[name]
    leaders = measure.ranked(rows[rows["window"] == WHOLE_PERIOD])["account"].head(5).tolist()
    known = identities(db, study.study.synthetic, leaders)
    if first := ", ".join(known[account].in_full for account in leaders):
        terminal.show_bullets("", [f"First by {measure.in_prose}, not yet checked: {first}"])
