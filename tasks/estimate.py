"""estimate: fit α and β, under the study's LDA seed and under any further ones."""

from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from hazardrank.base.errors import HazardrankError
from hazardrank.base.words import counted
from hazardrank.models import scoring
from hazardrank.models.hazard import diagnostics
from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.estimator import (
    INFORMATION_ACCOUNTS,
    Estimate,
    estimate,
    refit,
)
from hazardrank.numerics.newton import ROUNDING
from hazardrank.numerics.parallel import Threads
from hazardrank.numerics.progress import Progress, converging, part
from hazardrank.study.context import Context
from hazardrank.tasks import Stage
from hazardrank.validation.ridge import RIDGES, SHARE_OF_TIME, choose_ridge
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_actions",
        "core_at_risk",
        "core_follows",
        "core_period",
        "core_post_topics",
        "core_posts",
        "core_targets",
    ),
    writes=(
        "out_parameters",
        "out_fit",
        "core_estimates",
        "core_edge_effects",
        "core_covariance",
        "out_ridge_path",
        "out_account_fit",
        "out_weekly_account_fit",
        "out_weekly_fit",
        "out_baseline_hazard",
        "out_follow_share",
    ),
    settings=("model.ridge",),
    uses_cluster=True,
)


def run(db: Warehouse, context: Context) -> str:
    [(_, responses, _, edges)] = db.rows("classify/counts")
    if responses and not edges:
        db.clear(*STAGE.writes)
        return "skipped: the paper's model needs a follow network"
    data = model_data.load(db)
    if not data.actions.is_event.any():
        raise _nothing_to_fit(responses)
    ridge = _ridge(db, context, data)
    progress = part(context.progress, SHARE_OF_TIME * (context.study.model.ridge == "auto"), 1)
    start = _start(db, context, 0)
    seeds = [replicate for (replicate,) in db.rows("model/replicates")]
    # The study's own fit, with its errors, takes about as long as three of the others.
    share = 3 / (3 + len(seeds))
    report_progress = converging(part(progress, 0, 0.6 * share), ROUNDING)

    def on_iteration(step: int, value: float) -> None:
        context.log(f"Iteration {step}: log-likelihood {value:,.4f}")
        report_progress(step, value)

    fit = estimate(data, ridge, workers=context.workers, start=start, on_iteration=on_iteration)
    further = _further_seeds(db, context, fit, seeds, part(progress, share, 1))
    replicates = [(fit.theta, fit.edge_effects), *further]
    _store(db, fit, warm_start=bool(start.any()))
    _store_replicates(db, fit, replicates)
    _warn(context, fit)
    _store_diagnostics(db, fit)
    ending = "converged" if fit.converged else "NOT converged"
    return (
        f"{counted(len(fit.events), 'event')}, {ending} after "
        f"{counted(fit.iterations, 'iteration')}, log-likelihood {fit.log_likelihood:,.1f}"
    )


def _nothing_to_fit(responses: int) -> HazardrankError:
    if responses:
        return HazardrankError(
            f"There is nothing to fit: of {counted(responses, 'response')}, none joined a topic "
            'while its account was at risk. Try method = "week" under [topics], and check '
            "active_from and active_to on the roster."
        )
    return HazardrankError(
        "There is nothing to fit: no account responds to another in the study period. Check the "
        "dates under [study] and that the roster lists the handles which the posts name, or set "
        'responses = "any" under [model].'
    )


def _ridge(db: Warehouse, context: Context, data: ModelData) -> float:
    db.clear("out_ridge_path")
    if context.study.model.ridge != "auto":
        return context.study.model.ridge
    # The choice needs many small fits, which a cluster would not speed up.
    threads, progress = (
        Threads(context.study.compute.threads),
        part(context.progress, 0, SHARE_OF_TIME),
    )
    choice = choose_ridge(model_data.community(db, data), threads, progress)
    db.append("out_ridge_path", choice.path)
    if choice.path.empty:
        context.warn(
            f'ridge = "auto" needs {scoring.needed()}. The study has fewer, so ridge is '
            f"{choice.ridge:g}."
        )
    elif choice.ridge == max(RIDGES):
        context.warn(
            f'ridge = "auto" chose {choice.ridge:,g}, the strongest that it tries: α and β hardly '
            "help to predict later weeks, and Ξ is little more than the log of the follower count."
        )
    context.log(f"Chose ridge = {choice.ridge:g}")
    return choice.ridge


def _start(db: Warehouse, context: Context, replicate: int) -> np.ndarray:
    """The last stored fit. The objective is concave, so the start cannot change the result."""
    last = db.frame("estimate/start", replicate=replicate)
    theta = np.concatenate([last["alpha"], last["beta"]])
    return np.zeros_like(theta) if context.forced else theta


def _further_seeds(
    db: Warehouse, context: Context, fit: Estimate, replicates: list[int], progress: Progress
) -> list[tuple[np.ndarray, np.ndarray]]:
    progress(0, 1)
    # A seed that has no stored fit starts from the study's own.
    own = fit.theta * fit.converged
    starts = [last if (last := _start(db, context, k)).any() else own for k in replicates]
    problems = [
        (model_data.load(db, k), start) for k, start in zip(replicates, starts, strict=True)
    ]
    results = []
    refits = context.workers.map(partial(refit, fit.ridge), problems)
    for replicate, (theta, effects, settled) in zip(replicates, refits, strict=True):
        progress(replicate, len(replicates))
        results.append((theta, effects))
        if not settled:
            context.warn(f"The fit under further LDA seed {replicate} did not converge.")
    return results


def _store(db: Warehouse, fit: Estimate, warm_start: bool) -> None:
    parameters = fit.parameters().reset_index()
    db.replace("out_parameters", parameters)
    row = {
        "converged": fit.converged,
        "iterations": fit.iterations,
        "log_likelihood": fit.log_likelihood,
        "ridge": fit.ridge,
        "reference": None if fit.reference is None else fit.data.accounts[fit.reference],
        "accounts": len(parameters),
        "events": len(fit.events),
        "clusters": fit.clusters,
        "unidentified": parameters["note"].count(),
        "design_effect": fit.covariances.design_effect if fit.covariances else None,
        "solver": fit.solver,
        "warm_start": warm_start,
        "message": fit.outcome(),
    }
    db.replace("out_fit", pd.DataFrame([row]))
    db.clear("core_covariance")
    if fit.covariances:
        size = len(fit.theta)
        entries = pa.FixedSizeListArray.from_arrays(fit.covariances.interval.ravel(), size)
        db.append("core_covariance", pa.table({"position": np.arange(size), "entries": entries}))


def _store_replicates(
    db: Warehouse, fit: Estimate, replicates: list[tuple[np.ndarray, np.ndarray]]
) -> None:
    accounts = fit.data.accounts
    followed, follower = (accounts[end] for end in fit.data.network.tocoo().coords)
    db.clear("core_estimates", "core_edge_effects")
    for replicate, (theta, effects) in enumerate(replicates):
        alpha, beta = theta.reshape(2, -1)
        estimates = pd.DataFrame({"account": accounts, "alpha": alpha, "beta": beta})
        edges = pd.DataFrame({"followed": followed, "follower": follower, "effect": effects})
        db.append("core_estimates", estimates.assign(replicate=replicate))
        db.append("core_edge_effects", edges.assign(replicate=replicate))


def _store_diagnostics(db: Warehouse, fit: Estimate) -> None:
    found = diagnostics.diagnose(fit.data, fit.events, fit.theta)
    db.replace("out_account_fit", found.by_account)
    db.replace("out_weekly_account_fit", found.by_week_and_account)
    db.replace("out_weekly_fit", found.by_week)
    db.replace("out_baseline_hazard", found.baseline_by_hour)
    db.fill("out_follow_share", "estimate/follow_share")


def _warn(context: Context, fit: Estimate) -> None:
    if not fit.converged:
        context.warn(fit.outcome())
    if unidentified := fit.unidentified():
        context.warn(f"{unidentified} parameters.csv gives the reason for each.")
    if fit.covariances is None:
        context.warn(
            f"With over {INFORMATION_ACCOUNTS:,} accounts, standard errors and the intervals of Ξ "
            "are not computed. They need the inverse of a matrix with two rows and two columns for "
            "each account, which would take gigabytes. Pull has intervals at any size."
        )
    elif fit.clusters < scoring.FEWEST_CLUSTERS:
        context.warn(
            f"The responses fall in only {counted(fit.clusters, 'week')}. That is too few for the "
            "clustered standard errors, and the intervals of Ξ and its ranks are rough."
        )
