"""All the regressions of one window. They share their rows, so that their R² compare."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hazardrank.base.words import counted, some
from hazardrank.regression.controls import design, has_full_rank
from hazardrank.regression.fitting import RESPONSES, fit_response

# Each model adds these terms to the intercept and the controls.
MODELS = {
    "controls": (),
    "xi": ("xi",),
    "pagerank": ("pagerank",),
    "xi+pagerank": ("xi", "pagerank"),
    "followers": ("log_followers",),
    "xi+followers": ("xi", "log_followers"),
    "pull": ("log_pull",),
    "xi+pull": ("xi", "log_pull"),
    "pull+followers": ("log_pull", "log_followers"),
}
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
    """All three are indexed by account. `measures` has xi, pagerank, followers, pull and reason."""
    result = WindowRegressions(left_out=_left_out(outcome, controls, measures))
    rows = measures.index.difference(list(result.left_out))
    y = outcome[rows]
    base, dropped = design(controls.loc[rows]) if len(rows) else (controls, [])
    needed = max(base.shape[1] - 1, controls.shape[1]) + _ROWS_BEYOND_CONTROLS
    if len(rows) < needed:
        have = counted(len(rows), "account")
        result.problems.append(f"only {have} had a score, a Ξ and every control; it takes {needed}")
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
    for model in models:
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
            f"a measure is missing or redundant in {some(skipped, 9)}: not fitted"
        )
    return result


def _measure_terms(measures: pd.DataFrame) -> pd.DataFrame:
    logs = measures[["followers", "pull"]].astype(float)
    return measures[["xi", "pagerank"]].join(np.log(logs.where(logs > 0)).add_prefix("log_"))


def _left_out(outcome: pd.Series, controls: pd.DataFrame, measures: pd.DataFrame) -> dict[str, str]:
    reasons = {}
    lacking = controls.isna()
    for account, xi, why in measures[["xi", "reason"]].itertuples():
        if pd.isna(outcome[account]):
            reasons[account] = "no score"
        elif not np.isfinite(xi):
            reasons[account] = f"no Ξ: {why}" if isinstance(why, str) else "no Ξ"
        elif (blank := lacking.loc[account]).any():
            reasons[account] = f"no value for {', '.join(blank.index[blank])}"
    return reasons
