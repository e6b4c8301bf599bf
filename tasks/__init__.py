"""The stages of a study, one module each, and the declaration that each module makes."""

from dataclasses import dataclass

# Among a stage's reads, this stands for the warnings of all other stages.
WARNINGS = "meta_warnings"


@dataclass(frozen=True)
class Stage:
    """Each module of tasks/ is one stage. It has `STAGE = Stage(...)` and `run(db, context)`.

    The stage has the module's name. Write the arguments as literals, because they are read without
    importing the module. They decide the order of the stages, and the tests compare them with what
    the stage really reads and writes.

    Attributes:
        reads: other stages' tables, by name or as a pattern such as "out_*".
        writes: its own tables, which it may also read.
        settings: tables or keys of the study file, as in "topics" or "model.ridge".
        sources: what it reads outside the warehouse, as names in `sources.SOURCES`.
        runs_with: another stage. A user who asks for that stage also gets this one.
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
