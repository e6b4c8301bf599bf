"""What a stage is given besides the warehouse."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from hazardrank.numerics.parallel import Threads, Workers
from hazardrank.numerics.progress import Progress, no_progress
from hazardrank.study.sections import Study


@dataclass(frozen=True)
class Context:
    """The study, and the stage's only ways to reach whoever runs it."""

    study: Study
    workdir: Path
    # Redo the work, whatever was stored from earlier runs.
    forced: bool = False
    workers: Workers = field(default_factory=Threads)
    # A line for the stage's log in the Prefect UI.
    log: Callable[[str], None] = no_progress
    # Work done and work in all. Call it as often as is handy: the listener throttles.
    progress: Progress = no_progress
    # A line that someone at the terminal should see at once, such as a wait or a price.
    announce: Callable[[str], None] = no_progress
    # The value of the Prefect Secret block of that name, or None if there is no such block.
    secret: Callable[[str], str | None] = no_progress
    # Make do with what a live source has given so far.
    offline: bool = False
    # The stages that come before this one, in order.
    earlier_stages: tuple[str, ...] = ()
    # The runner gives each stage a list of its own.
    warnings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        """Store a sentence with the stage. The terminal, the UI and the report all show it."""
        self.warnings.append(message)

    @property
    def results(self) -> Path:
        return self.workdir / "results"

    @property
    def warehouse(self) -> Path:
        return self.workdir / "warehouse.duckdb"
