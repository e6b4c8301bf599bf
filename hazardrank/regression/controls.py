"""Turn what the roster and the outcome table say of each account into control variables."""

import difflib
import json
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hazardrank.errors import InputError

PAPER_CONTROLS = ("republican", "male", "age", "years_in_chamber")
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_BLANKS = ("", "na", "n/a", "nan", "null", "#n/a")


def chosen_controls(accounts: pd.DataFrame, names: Sequence[str] | None) -> pd.DataFrame:
    """A column for each named control: numbers, or text for one with categories.

    With no names, these are the paper's controls, as far as the roster can supply them.
    """
    if names is None:
        return accounts[list(PAPER_CONTROLS)].astype(float).dropna(axis="columns", how="all")
    available = accounts[[*PAPER_CONTROLS, "party", "group", "gender"]].to_dict("series")
    for source in ("roster_extra", "score_extra"):
        rows: list[dict[str, str]] = [
            json.loads(extra) if isinstance(extra, str) else {} for extra in accounts[source]
        ]
        for name, values in pd.DataFrame(rows, index=accounts.index).items():
            if name not in available or available[name].isna().all():
                available[name] = values
    columns = {}
    for name in names:
        key = re.sub(r"[\W_]+", "_", name.lower()).strip("_")
        if key not in available or available[key].isna().all():
            known = sorted(key for key, values in available.items() if values.notna().any())
            nearest = difflib.get_close_matches(key, known, n=1)
            hint = f"Did you mean {nearest[0]}?" if nearest else f"They have: {', '.join(known)}."
            raise InputError(f"neither the roster nor the scores have values for {name!r}. {hint}")
        columns[key] = _typed(key, available[key])
    return pd.DataFrame(columns, index=accounts.index)


def design(controls: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The intercept and the controls as numbers, and the terms dropped for adding nothing."""
    columns = pd.DataFrame({"intercept": 1.0}, index=controls.index)
    dropped = []
    for name, values in controls.items():
        if pd.api.types.is_numeric_dtype(values):
            terms = values.to_frame()
        else:
            terms = pd.get_dummies(values, str(name), "=", drop_first=True, dtype=float)
        for term, column in terms.items():
            if has_full_rank(wider := columns.join(column)):
                columns = wider
            else:
                dropped.append(str(term))
    return columns, dropped


def has_full_rank(columns: pd.DataFrame) -> bool:
    values = columns.to_numpy(float)
    lengths = np.linalg.norm(values, axis=0)
    return bool(lengths.all() and np.linalg.matrix_rank(values / lengths, 1e-9) == values.shape[1])


def _typed(name: str, values: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(values):
        return values.astype(float)
    text = values.astype("str").str.strip()
    text = text.mask(text.str.lower().isin(_BLANKS))
    numbers = pd.to_numeric(text, errors="coerce").fillna(text.str.lower().map(_TRUTHS))
    numbers = numbers.astype(float).replace([np.inf, -np.inf], np.nan)
    words = text[numbers.isna() & text.notna()]
    if words.empty:
        return numbers
    # One slip in a column of numbers would otherwise give each number a term of its own.
    if len(words) < numbers.count():
        raise InputError(
            f"{name} holds numbers, but {words.iloc[0]!r} for {words.index[0]}. "
            "Correct that cell, or empty it."
        )
    return text
