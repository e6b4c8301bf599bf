"""The parts of the estimate and influence stages that test the model, and that measure pull."""

import numpy as np
import pandas as pd

from hazardrank.base.words import counted
from hazardrank.compute.parallel import Threads
from hazardrank.model.estimator import INFORMATION_ACCOUNTS, Estimate, one_blas_thread
from hazardrank.pipeline.context import Context
from hazardrank.prediction import diagnostics, ridge, scoring, validation
from hazardrank.prediction.community import WEEK, Community, Period, days
from hazardrank.prediction.pull import WeeklyShares, pull_table
from hazardrank.prediction.target import Covariates, fit_targets
from hazardrank.prediction.validation import Trained
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

# For progress: validation fits four models, and pull one.
_STEPS = 5
_NEEDED = (
    f"{scoring.FEWEST_FITTED} events over {scoring.FEWEST_WEEKS_FITTED} weeks to fit, and "
    f"{scoring.FEWEST_SCORED} in later weeks to score"
)


def load(db: Warehouse) -> Community:
    return Community.encode(
        model_data.load(db)[0],
        db.frame("prediction/posts"),
        db.frame("prediction/targets"),
        Period.of_days(*db.table("core_period").iloc[0]),
    )


def choose_ridge(db: Warehouse, context: Context) -> float:
    choice = ridge.choose_ridge(load(db), _threads(context))
    db.replace("out_ridge_path", choice.path)
    if choice.path.empty:
        context.warn(
            f'ridge = "auto" needs {_NEEDED}. The study has fewer, so ridge is {choice.ridge:g}.'
        )
    elif choice.ridge == max(ridge.RIDGES):
        context.warn(
            f'ridge = "auto" chose {choice.ridge:,g}, the strongest that it tries: α and β hardly '
            "help to predict later weeks, and Ξ is little more than the log of the followers."
        )
    context.log(f"Chose ridge = {choice.ridge:g}")
    return choice.ridge


def diagnose(db: Warehouse, context: Context, fit: Estimate) -> None:
    if context.study.model.ridge != "auto":
        db.clear("out_ridge_path")
    found = diagnostics.diagnose(fit.data, fit.events, fit.theta)
    db.replace("out_account_fit", found.by_account)
    db.replace("out_weekly_account_fit", found.by_week_and_account)
    db.replace("out_weekly_fit", found.by_week)
    db.replace("out_baseline_hazard", found.baseline_by_hour)
    db.fill("out_follow_share", "prediction/follow_share")


def validate_and_pull(db: Warehouse, context: Context) -> None:
    community = load(db)
    db.clear("out_target_model")
    scores, weekly = validation.table({}), None
    if community.size > INFORMATION_ACCOUNTS:
        context.warn(
            f"Validation and pull are left empty: with over {INFORMATION_ACCOUNTS:,} accounts "
            "their fits would take too much memory."
        )
    else:
        covariates = Covariates(community)
        context.progress(0, _STEPS)
        with one_blas_thread():
            if trained := _train(community, context):
                context.progress(_STEPS - 1, _STEPS)
                scores = validation.score(covariates, trained, _threads(context))
                _warn_of_empty_scores(scores, context)
            weekly = _weekly_shares(db, context, covariates, trained)
    db.replace("out_validation", scores)
    _store_pull(db, community, weekly)
    context.progress(_STEPS, _STEPS)


def _train(community: Community, context: Context) -> Trained | None:
    cutoff = scoring.split(community.event_times, validation.HELD_OUT)
    if cutoff is None:
        context.warn(f"Validation needs {_NEEDED}. The study has fewer, so its scores are empty.")
        return None
    context.log(f"Validating on the weeks from {days(np.array(cutoff))}")
    trained = validation.train(community, cutoff, context.study.model, _threads(context))
    if trained.ridge == 0:
        context.warn(
            "With ridge = 0 an account that did not respond in the earlier weeks is all but ruled "
            "out in the later ones, which can sink the validation scores of paper and adjusted."
        )
    return trained


def _warn_of_empty_scores(scores: pd.DataFrame, context: Context) -> None:
    empty = scores[scores["score"].isna()]
    if len(tasks := empty.loc[empty["n"] == 0, "task"].unique()):
        context.warn(
            f"Validation has no score for {' or '.join(tasks)}: too few accounts of the model, or "
            "too few responses that name one."
        )
    if len(models := empty.loc[empty["n"] > 0, "model"]):
        context.warn(
            f"Validation has no rank correlation for {', '.join(models)}: the measure, or the "
            "count that it should predict, is the same for every account."
        )


def _weekly_shares(
    db: Warehouse, context: Context, covariates: Covariates, trained: Trained | None
) -> WeeklyShares | None:
    if (named := len(covariates.community.targets.time)) < scoring.FEWEST_SCORED:
        context.warn(
            f"Pull is left empty: responses name an account of the model {counted(named, 'time')}, "
            f"and it takes {scoring.FEWEST_SCORED}."
        )
        return None
    context.log("Fitting the target model")
    fit = fit_targets(covariates, _threads(context), trained.target if trained else None)
    db.append("out_target_model", fit.table())
    return WeeklyShares(fit)


def _store_pull(db: Warehouse, community: Community, weekly: WeeklyShares | None) -> None:
    windows = db.table("out_windows")
    periods = list(map(Period.of_days, windows["first_day"], windows["last_day"]))
    names = np.repeat(windows["window"].to_numpy(), community.size)
    db.replace("out_pull", pull_table(community, weekly, periods).assign(window=names))

    starts = community.period.weeks()
    by_week = pull_table(community, weekly, [Period(start, start + WEEK) for start in starts])
    db.replace("out_weekly_pull", by_week.assign(week=np.repeat(days(starts), community.size)))


def _threads(context: Context) -> Threads:
    """These fits share covariates held in this process, so they do not go to a cluster."""
    return Threads(context.study.compute.threads)
