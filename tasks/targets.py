"""targets: fit the model of whom a response names, and store the weekly shares that it expects."""

import numpy as np
import pandas as pd

from hazardrank.base.words import counted
from hazardrank.model.estimator import INFORMATION_ACCOUNTS, one_blas_thread
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.prediction.community import days
from hazardrank.prediction.pull import WeeklyShares
from hazardrank.prediction.scoring import FEWEST_SCORED
from hazardrank.prediction.target import Covariates, fit_targets
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=("core_accounts", "core_follows", "core_period", "core_posts", "core_targets"),
    writes=("out_target_model", "core_weekly_shares"),
    runs_with="influence",
)


def run(db: Warehouse, context: Context) -> str:
    db.clear(*STAGE.writes)
    community = model_data.community(db)
    if community.size > INFORMATION_ACCOUNTS:
        context.warn(
            f"Pull is left empty: with over {INFORMATION_ACCOUNTS:,} accounts its fit would take "
            "too much memory."
        )
        return "skipped: too many accounts"
    if (named := len(community.targets.time)) < FEWEST_SCORED:
        context.warn(
            f"Pull is left empty: responses name an account of the model {counted(named, 'time')}, "
            f"and it takes {FEWEST_SCORED}."
        )
        return "skipped: too few responses"
    with one_blas_thread():
        fit = fit_targets(Covariates(community), context.workers)
        weekly = WeeklyShares.expected_by(fit)
    db.append("out_target_model", fit.table())
    rows = {
        "week": np.repeat(days(weekly.starts), community.size),
        "account": np.tile(community.model.accounts, len(weekly.starts)),
        "share": weekly.shares.ravel(),
        "information": weekly.information.ravel(),
    }
    db.append("core_weekly_shares", pd.DataFrame(rows))
    return f"{counted(named, 'choice')} of whom to answer"
