"""Small tools that tests of several stages share."""

from datetime import timedelta

import pyarrow as pa
import pytest

from hazardrank.study.context import Context
from hazardrank.study.sections import Study


def given(warehouse, table, columns, *rows):
    """Put rows in a table: given(warehouse, "core_follows", "follower followed", ("a", "b"))."""
    names = columns.split()
    warehouse.append(table, pa.table({n: [row[i] for row in rows] for i, n in enumerate(names)}))


def given_period(warehouse, since, until, step="week"):
    days = since.date(), (until - timedelta.resolution).date()
    given(
        warehouse, "core_period", "first_day last_day since until step", (*days, since, until, step)
    )


def context_for(folder, **tables):
    """A context whose study file, in `folder`, has these tables."""
    study = Study.model_validate({"inputs": {"accounts": "accounts.csv"}} | tables)
    return Context(study.located_at(folder / "study.toml"), folder / "work")


def first_of(count, cases):
    """Cases of one test, of which `make test` runs the first few, and `make thorough` all."""
    rows = [case if isinstance(case, tuple) else (case,) for case in cases]
    return [
        pytest.param(*row, marks=[pytest.mark.thorough] * (index >= count))
        for index, row in enumerate(rows)
    ]
