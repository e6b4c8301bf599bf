"""The stages in their order, and what each one's result depends on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """A stage is the module of its name in this package, and the SQL in the folder of its name."""

    name: str
    # Tables or keys of the study file, as in "model.ridge".
    settings: tuple[str, ...]
    # Further code, as paths in the project, and libraries whose version can change the result.
    code: tuple[str, ...] = ()
    libraries: tuple[str, ...] = ()
    # Tables of collect that it reads. They count by content, so a new file of scores leaves the
    # topics alone. Any other earlier stage counts through the fingerprint of the one before.
    raw_tables: tuple[str, ...] = ()


_MODEL_CODE = (
    "hazardrank/model",
    "hazardrank/compute",
    "hazardrank/warehouse/model_data.py",
    "hazardrank/prediction",
    "tasks/prediction.py",
    "sql/prediction",
)

STAGES = (
    Stage(
        "collect",
        settings=("inputs", "live"),
        code=("hazardrank/readers", "hazardrank/live", "sql/live"),
    ),
    Stage(
        "classify",
        settings=("study.start", "study.end", "model.responses"),
        raw_tables=("raw_accounts", "raw_aliases", "raw_posts", "raw_follows"),
    ),
    Stage(
        "topics",
        settings=("topics",),
        code=("hazardrank/topics",),
        libraries=("gensim", "stop-words"),
    ),
    Stage("events", settings=("model.at_risk",), raw_tables=("raw_coverage",)),
    Stage("estimate", settings=("model.ridge",), code=_MODEL_CODE),
    Stage("influence", settings=("model.mean_activity", "windows"), code=_MODEL_CODE),
    Stage(
        "regress",
        settings=("regression", "inputs.leadership"),
        code=("hazardrank/regression",),
        libraries=("statsmodels",),
        raw_tables=("raw_scores",),
    ),
    Stage(
        "report",
        settings=("study", "inputs", "report"),
        code=("hazardrank/report", "hazardrank/demo"),
        raw_tables=("raw_files", "raw_rejects", "meta_warnings WHERE stage = 'collect'"),
    ),
)
NAMES = tuple(stage.name for stage in STAGES)


def select(only: str | None = None, start: str | None = None) -> tuple[str, ...]:
    """One stage, or all from `start` on."""
    return (only,) if only else NAMES[NAMES.index(start) if start else 0 :]
