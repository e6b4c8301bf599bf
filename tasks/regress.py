"""regress: explain the outcome by the measures of influence and the controls, window by window."""

from collections import defaultdict

import pandas as pd

from hazardrank.base.errors import InputError
from hazardrank.base.words import counted, some
from hazardrank.regression.controls import chosen_controls
from hazardrank.regression.window import regress_window
from hazardrank.study.context import Context
from hazardrank.study.sections import WHOLE_PERIOD
from hazardrank.tasks import Stage
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_period",
        "out_influence",
        "out_measures",
        "out_seed_influence",
        "raw_accounts",
        "raw_aliases",
        "raw_scores",
    ),
    writes=("out_regressions", "out_left_out", "out_seed_regressions"),
    settings=("regression", "inputs.leadership"),
)


def run(db: Warehouse, context: Context) -> str:
    db.clear("out_regressions", "out_left_out", "out_seed_regressions")
    if context.study.inputs.leadership is None:
        return "skipped: the study names no leadership file"
    accounts, controls = _accounts_and_controls(db, context)
    outside_model = accounts["not_in_model"].dropna().to_dict()
    measures = _measures_by_window(db)

    terms, left_out = [], []
    windows_with: dict[str, list[str]] = defaultdict(list)
    for window, rows in measures.items():
        result = regress_window(accounts["outcome"], controls, rows)
        terms += [{"window": window, **term} for term in result.terms]
        left_out += [(window, *item) for item in sorted((result.left_out | outside_model).items())]
        for problem in result.problems:
            windows_with[problem].append(window)
    db.append("out_regressions", pd.DataFrame(terms))
    db.append("out_left_out", pd.DataFrame(left_out, columns=["window", "account", "reason"]))
    if len(seeds := db.table("out_seed_influence")):
        db.append("out_seed_regressions", _by_seed(accounts["outcome"], controls, measures, seeds))
    for problem, windows in windows_with.items():
        context.warn(f"In the regressions ({some(windows)}), {problem}.")

    used = [term["n"] for term in terms if term["window"] == WHOLE_PERIOD]
    fitted = sum(term["term"] == "intercept" for term in terms)
    return counted(fitted, "regression") + (f" on {counted(used[0], 'account')}" if used else "")


def _accounts_and_controls(db: Warehouse, context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    study = context.study
    accounts = db.frame("regress/accounts").drop_duplicates(["account", "outcome"])
    accounts = accounts.set_index("account")
    if twice := list(accounts.index[accounts.index.duplicated()].unique()):
        problem, fix = f"there are differing scores for {some(twice)}", "Keep one row for each."
        raise InputError.at(str(study.inputs.leadership), None, problem, fix)
    if accounts["outcome"].isna().all():
        context.warn(
            f"No row of {study.inputs.leadership} belongs to a roster account. GovTrack's files "
            "need a govtrack_id or bioguide_id column on the roster; other tables need handles."
        )
    names, categories = study.regression.controls, study.regression.categories
    try:
        return accounts, chosen_controls(accounts, names, categories, context.warn)
    except InputError as error:
        raise InputError(f"{study.path}, [regression] controls: {error}") from None


def _measures_by_window(db: Warehouse) -> dict[str, pd.DataFrame]:
    """For each window, one row per account: its measures, and the reason if it has no Ξ."""
    return {
        window: rows.pivot(index="account", columns="measure", values="value").assign(
            reason=rows.groupby("account")["reason"].first()
        )
        for window, rows in db.frame("regress/measures").groupby("window", sort=False)
    }


def _by_seed(
    outcome: pd.Series,
    controls: pd.DataFrame,
    measures: dict[str, pd.DataFrame],
    seeds: pd.DataFrame,
) -> pd.DataFrame:
    problems = {(0, window): rows for window, rows in measures.items()}
    for (replicate, window), rows in seeds.groupby(["replicate", "window"], sort=False):
        problems[replicate, window] = measures[window].assign(xi=rows.set_index("account")["xi"])
    found = []
    for (replicate, window), rows in problems.items():
        for term in regress_window(outcome, controls, rows, ["xi"], ["leadership"]).terms:
            if term["term"] == "xi":
                found.append((replicate, window, term["estimate"], term["p"], term["r_squared"]))
    return pd.DataFrame(found, columns=["replicate", "window", "estimate", "p", "r_squared"])
