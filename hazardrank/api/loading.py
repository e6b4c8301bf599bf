"""`hazardrank.load`: the results of a run, as data frames."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hazardrank.base.errors import InputError
from hazardrank.base.words import counted


@dataclass(frozen=True, repr=False)
class Results:
    """A study's results. They are held in memory, so they never block a later run.

    Attributes:
        summary: the content of summary.json.
        tables: every result table, by the name of its file.
        report: the path of report.html.
    """

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    report: Path

    @property
    def influence(self) -> pd.DataFrame:
        """One row per window and account: every measure, with ranks and intervals."""
        return self.tables["influence"]

    @property
    def parameters(self) -> pd.DataFrame:
        """One row per account: α and β, with their standard errors."""
        return self.tables["parameters"]

    @property
    def regressions(self) -> pd.DataFrame:
        """One row per term of each regression on the outside score."""
        return self.tables["regressions"]

    @property
    def validation(self) -> pd.DataFrame:
        """One row per score of a model in a validation test."""
        return self.tables["validation"]

    @property
    def findings(self) -> pd.DataFrame:
        """One row per problem found in the data. Results of release 0.1 have none."""
        return self.tables.get("findings", pd.DataFrame(columns=["code", "message"], dtype="str"))

    def __repr__(self) -> str:
        sizes = (
            counted(self.summary[f"{noun}s"], noun) for noun in ("account", "post", "response")
        )
        return f"<Results of {self.summary['study']!r}: {', '.join(sizes)}>"


def load(workdir: str | os.PathLike[str]) -> Results:
    """Load the results of the last complete run in a work folder.

    Raises:
        InputError: if there are none, or if one of their files is damaged.
    """
    given = Path(workdir).expanduser()
    homes = (given / "results", given / "work" / "results", given)
    folder = next((home for home in homes if (home / "summary.json").is_file()), None)
    if folder is None:
        fix = "Name the work folder of a study that has run to its end."
        raise InputError.at(given, None, "there are no results here", fix)
    tables = {path.stem: _read(path) for path in sorted(folder.glob("tables/*.parquet"))}
    for name in {"influence", "parameters", "regressions", "validation"} - tables.keys():
        tables[name] = _read(folder / "tables" / f"{name}.parquet")
    return Results(_read(folder / "summary.json"), tables, folder.resolve() / "report.html")


def _read(path: Path) -> Any:
    try:
        if path.suffix == ".json":
            return json.loads(path.read_bytes())
        return pq.read_table(pa.BufferReader(path.read_bytes())).to_pandas(date_as_object=False)
    except (OSError, ValueError):
        fix = "Run the study again with --only report --force."
        raise InputError.at(path, None, "this result is missing or damaged", fix) from None
