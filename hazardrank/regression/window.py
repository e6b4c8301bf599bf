"""All the regressions of one window. They use the same accounts, so their R² are comparable."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hazardrank.base.words import counted, some
from hazardrank.measures import MEASURES, reported
from hazardrank.regression.controls import design, has_full_rank
from hazardrank.regression.fitting import RESPONSES, fit_response


def _models() -> dict[str, tuple[str, ...]]:
    """Each model adds these terms to the controls: a measure alone, or beside Ξ or another."""
    members: list[tuple[str, ...]] = [("xi",)]
    for name, measure in MEASURES.items():
        if name != "xi" and measure.regressed and not measure.baseline:
            members += [(name,), ("xi", name), *((name, other) for other in measure.beside)]
    models = {"+".join(names): tuple(MEASURES[name].term for name in names) for names in members}
    return {"controls": ()} | models


MODELS = _models()
# The intercept, two measures and two degrees of freedom for the residuals.
_ROWS_BEYOND_CONTROLS = 5


@dataclass
class WindowRegressions:
    terms: list[dict[str, Any]] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)  # the reason, by account
    problems: list[str] = field(default_factory=list)


def regress_window(
    outcome: pd.Series,
    controls: pd.DataFrame,
    measures: pd.DataFrame,
    models: Sequence[str] = tuple(MODELS),
    responses: Sequence[str] = RESPONSES,
) -> WindowRegressions:
    """The data are indexed by account. `measures` has one column per measure, and `reason`."""
    result = WindowRegressions(left_out=_left_out(outcome, controls, measures))
    rows = measures.index.difference(list(result.left_out))
    y = outcome[rows]
    base, dropped = design(controls.loc[rows]) if len(rows) else (controls, [])
    needed = max(base.shape[1] - 1, controls.shape[1]) + _ROWS_BEYOND_CONTROLS
    if len(rows) < needed:
        have = counted(len(rows), "account")
        result.problems.append(
            f"only {have} had a score, measures and every control; at least {needed} are needed"
        )
        return result
    if y.nunique() == 1:
        result.problems.append("every account has the same score, so there is nothing to explain")
        return result
    if dropped:
        result.problems.append(
            f"{some(dropped)} added nothing to the other controls and was dropped"
        )
    if not y.between(0, 1).all():
        result.problems.append("scores lie outside 0 to 1, so the two logit forms were skipped")
        responses = RESPONSES[:1]

    candidates = _measure_terms(measures.loc[rows])
    base = base.rename(columns={name: f"{name}_control" for name in candidates})
    skipped = []
    # A study without a follow network has no column for the measures that need one.
    for model in (model for model in models if set(MODELS[model]) <= set(candidates)):
        terms = base.join(candidates[list(MODELS[model])])
        if not (np.isfinite(terms).all(axis=None) and has_full_rank(terms)):
            skipped.append(model)
            continue
        terms = terms[["intercept", *MODELS[model], *base.columns[1:]]]
        for response in responses:
            fitted = fit_response(response, y, terms)
            result.terms += [{"response": response, "model": model, **row} for row in fitted]
    if skipped:
        result.problems.append(
            f"a measure is missing or redundant in {some(skipped, 9)}, which could not be fitted"
        )
    return result


def _measure_terms(measures: pd.DataFrame) -> pd.DataFrame:
    terms = {}
    for measure in (measure for measure in reported() if measure.name in measures):
        values = measures[measure.name].astype(float)
        terms[measure.term] = _logarithm(values) if measure.logged else values
    return pd.DataFrame(terms)


def _logarithm(values: pd.Series) -> pd.Series:
    """Zero counts as half the smallest other value, so that every model keeps the same rows."""
    return np.log(values.mask(values <= 0, values[values > 0].min() / 2))


def _left_out(outcome: pd.Series, controls: pd.DataFrame, measures: pd.DataFrame) -> dict[str, str]:
    reasons = {}
    lacking = controls.isna()
    lacks_xi = ~np.isfinite(measures["xi"]) if "xi" in measures else None
    for account, why in measures["reason"].items():
        if pd.isna(outcome[account]):
            reasons[account] = "no score"
        elif lacks_xi is not None and lacks_xi[account]:
            reasons[account] = f"no Ξ: {why}" if isinstance(why, str) else "no Ξ"
        elif (blank := lacking.loc[account]).any():
            reasons[account] = f"no value for {', '.join(blank.index[blank])}"
    return reasons
