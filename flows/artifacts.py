"""The tables that each stage shows in the Prefect UI.

Users' text goes only into table cells, which the UI shows as plain text. It must never go into a
description, because the UI reads that as Markdown.
"""

import json
import re
from collections.abc import Callable

import pandas as pd
from prefect.artifacts import create_table_artifact

from hazardrank.base import checksums
from hazardrank.report.leaders import top_ten
from hazardrank.study.sections import Study
from hazardrank.warehouse.database import Warehouse

_TOP_TEN_COLUMNS = [
    "place", "account", "pull_share", "pull_rank", "pull_rank_low", "pull_rank_high",
    "responses_received", "responders", "pull", "pull_low", "pull_high",
    "xi", "rank", "xi_pooled", "rank_pooled", "rank_low", "rank_high", "followers",
]  # fmt: skip
# The server stores each run's tables whole, and the UI draws every row.
_MOST_ACCOUNTS = 1000


def publish(stage: str, db: Warehouse, study: Study) -> None:
    for name, about, read in _TABLES.get(stage, ()):
        if len(rows := read(db)):
            # Convert through JSON, because Prefect rejects NumPy's and pandas' own types.
            shown = rows.dropna(axis="columns", how="all")
            cells = json.loads(shown.to_json(orient="records", double_precision=4))
            create_table_artifact(cells, f"{slug(study)}-{name}", about)


def slug(study: Study) -> str:
    """The study's name in the characters that Prefect allows in a key."""
    words = re.findall(r"[a-z0-9]+", study.study.name.lower())
    return "-".join(words)[:60].rstrip("-") or checksums.of_value(study.study.name)[:8]


def _query(name: str, **parameters: int) -> Callable[[Warehouse], pd.DataFrame]:
    return lambda db: db.frame(f"overview/{name}", **parameters)


def _top_ten(db: Warehouse) -> pd.DataFrame:
    return top_ten(db).select(_TOP_TEN_COLUMNS).to_pandas(integer_object_nulls=True)


def _convergence(db: Warehouse) -> pd.DataFrame:
    return db.table("out_fit").astype(object).melt(var_name="figure").dropna()


def _validation(db: Warehouse) -> pd.DataFrame:
    return db.table("out_validation")[["task", "model", "score", "std_error"]].dropna(
        subset="score"
    )


# For each stage's tables: a name, a description and a function that reads the rows.
_TABLES: dict[str, list[tuple[str, str, Callable[[Warehouse], pd.DataFrame]]]] = {
    "classify": [
        (
            "coverage",
            f"What was collected for each account (at most the {_MOST_ACCOUNTS:,} busiest).",
            _query("coverage", most=_MOST_ACCOUNTS),
        )
    ],
    "estimate": [("convergence", "How the fit ended.", _convergence)],
    "findings": [("findings", "What is wrong with the data.", lambda db: db.table("out_findings"))],
    "lead": [("top-ten", "The top ten of the whole period, by the lead measure.", _top_ten)],
    "validation": [("validation", "Scores on held-out data. Higher is better.", _validation)],
    "regress": [("regressions", "OLS of the outcome, by window and model.", _query("regressions"))],
}
