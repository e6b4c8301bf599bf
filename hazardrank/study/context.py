"""What a stage is given besides the warehouse."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from hazardrank.numerics.parallel import Threads, Workers
from hazardrank.numerics.progress import Progress, no_progress
from hazardrank.study.sections import Study


@dataclass(frozen=True)
class Context:
    """The study, and the callbacks through which a stage talks to the code that runs it."""

    study: Study
    workdir: Path
    # Redo the work, even if earlier runs stored a result.
    forced: bool = False
    workers: Workers = field(default_factory=Threads)
    # Writes a line to the stage's log in the Prefect UI.
    log: Callable[[str], None] = no_progress
    # Reports the work done and the total. Call it as often as you like: the output is throttled.
    progress: Progress = no_progress
    # Shows a line on the terminal at once, such as a wait or a price.
    announce: Callable[[str], None] = no_progress
    # Returns the value of the Prefect Secret block of that name, or None if there is none.
    secret: Callable[[str], str | None] = no_progress
    # Fetch nothing from a live source, and use only what was already collected.
    offline: bool = False
    # The stages that come before this one, in order.
    earlier_stages: tuple[str, ...] = ()
    # The runner gives each stage a list of its own.
    warnings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        """Store a warning with the stage. The terminal, the UI and the report all show it."""
        self.warnings.append(message)

    @property
    def results(self) -> Path:
        return self.workdir / "results"

    @property
    def warehouse(self) -> Path:
        return self.workdir / "warehouse.duckdb"
