"""The stages of a study, one module each, and what a stage declares of itself."""

from dataclasses import dataclass

# Among a stage's reads, this stands for the warnings of all other stages.
WARNINGS = "meta_warnings"


@dataclass(frozen=True)
class Stage:
    """Each module of tasks/ has `STAGE = Stage(...)` and `run(db, context)`, and names the stage.

    Write the arguments as literals: they are read without importing the module. The order of the
    stages follows from them, and the tests compare them with what a run touches.

    Attributes:
        reads: other stages' tables, by name or as a pattern such as "out_*".
        writes: its own tables, which it may also read.
        settings: tables or keys of the study file, as in "topics" or "model.ridge".
        sources: what it reads outside the warehouse, as names in `sources.SOURCES`.
        runs_with: asking for that stage also runs this one.
        publishes: whether it writes the folder of results.
        uses_cluster: whether its work goes to the study's Dask scheduler, if it has one.
    """

    reads: tuple[str, ...] = ()
    writes: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    runs_with: str | None = None
    publishes: bool = False
    uses_cluster: bool = False
