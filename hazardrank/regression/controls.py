"""Turn columns of the roster and of the outcome table into control variables."""

import difflib
import json
import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.base.words import some
from hazardrank.readers.decoding.values import MAYBE_MISSING

PAPER_CONTROLS = ("republican", "male", "age", "years_in_chamber")
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_BLANKS = ("", "na", "n/a", "nan", "null", "#n/a")
_CODE_HEADER = re.compile(r"(?:^|_)(?:code|id|district|region|state|party|group|type|cluster)$")


def chosen_controls(
    accounts: pd.DataFrame,
    names: Sequence[str] | None,
    categories: Sequence[str],
    warn: Callable[[str], None],
) -> pd.DataFrame:
    """A column for each named control: numbers, or text for one with categories.

    With no names, these are the paper's controls, as far as the roster can supply them.
    """
    if names is None:
        names = [name for name in PAPER_CONTROLS if accounts[name].notna().any()]
    declared = set(map(_key, categories))
    if idle := sorted(declared - set(map(_key, names))):
        warn(f"[regression] categories names {some(idle)}, which controls does not. Add it there.")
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
        key = _key(name)
        if key not in available or available[key].isna().all():
            known = sorted(key for key, values in available.items() if values.notna().any())
            nearest = difflib.get_close_matches(key, known, n=1)
            hint = f"Did you mean {nearest[0]}?" if nearest else f"They have: {', '.join(known)}."
            raise InputError(f"neither the roster nor the scores have values for {name!r}. {hint}")
        columns[key] = _labels(available[key]) if key in declared else _typed(key, available[key])
    undeclared = {key: values for key, values in columns.items() if key not in declared}
    _warn_of_doubtful_types(undeclared, available, warn)
    return pd.DataFrame(columns, index=accounts.index)


def design(controls: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The intercept and the controls as numbers, and the redundant terms that were dropped."""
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


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")


def _labels(values: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(values):
        return values.map("{:g}".format, na_action="ignore").astype("str")
    text = values.astype("str").str.strip()
    return text.mask(text.str.lower().isin(_BLANKS) & ~text.isin(MAYBE_MISSING))


def _warn_of_doubtful_types(
    columns: dict[str, pd.Series], written: dict[str, pd.Series], warn: Callable[[str], None]
) -> None:
    """Warn about numbers that may be codes, and about categories that may be empty cells."""
    codes, blanks = [], []
    for key, values in columns.items():
        if not pd.api.types.is_numeric_dtype(values):
            # The roster's reader has already warned about party and group.
            if values.isin(MAYBE_MISSING).any() and key not in ("party", "group"):
                blanks.append(key)
        elif written[key].astype("str").str.fullmatch(r"0\d+").any() or (
            _CODE_HEADER.search(key) and values.nunique() > 2 and not (values % 1).any()
        ):
            codes.append(key)
    if codes:
        warn(
            f"The values of {some(codes)} look like codes, but were used as quantities. For a "
            f"term for each value, set categories = {json.dumps(codes)} under [regression]."
        )
    if blanks:
        warn(
            f"NA or None was used as a category of {some(blanks)}. If it means a missing value, "
            f"empty the cell. If it is a real category, set categories = {json.dumps(blanks)} "
            "under [regression]."
        )


def _typed(name: str, values: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(values):
        return values.astype(float)
    labels = _labels(values)
    text = labels.mask(labels.isin(MAYBE_MISSING))
    numbers = pd.to_numeric(text, errors="coerce").fillna(text.str.lower().map(_TRUTHS))
    numbers = numbers.astype(float).replace([np.inf, -np.inf], np.nan)
    words = text[numbers.isna() & text.notna()]
    if words.empty:
        return numbers
    # One typo in a column of numbers would otherwise give each number a term of its own.
    if len(words) < numbers.count():
        raise InputError(
            f"{name} holds numbers, but has {words.iloc[0]!r} for {words.index[0]}. "
            "Correct that cell, or empty it."
        )
    return labels
