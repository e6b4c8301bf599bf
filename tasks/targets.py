"""targets: fit the model of whom a response names, and store the weekly shares that it expects."""

import numpy as np
import pandas as pd

from hazardrank.base.words import counted
from hazardrank.compute.blas import one_blas_thread
from hazardrank.compute.progress import part
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.prediction.community import days
from hazardrank.prediction.pull import WeeklyShares
from hazardrank.prediction.scoring import FEWEST_SCORED
from hazardrank.prediction.target_model import TargetModel
from hazardrank.targets.sampling import sampling_note
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_follows",
        "core_period",
        "core_posts",
        "core_targets",
        "raw_accounts",
    ),
    writes=("out_target_model", "core_weekly_shares"),
    runs_with="influence",
)

# Finer than for the fits that only predict, since these estimates are published.
_TOLERANCE = 1e-9


def run(db: Warehouse, context: Context) -> str:
    db.clear(*STAGE.writes)
    community = model_data.community(db)
    if (named := len(community.targets.time)) < FEWEST_SCORED:
        context.warn(
            f"Pull is left empty: responses name an account of the model {counted(named, 'time')}, "
            f"and it takes {FEWEST_SCORED}."
        )
        return "skipped: too few responses"
    with one_blas_thread():
        model = TargetModel(community, context.workers)
        fit = model.fit(progress=part(context.progress, 0, 0.6), tolerance=_TOLERANCE)
        weekly = WeeklyShares.expected_by(fit, model_data.groups(db))
        context.progress(0.85, 1)
        db.append("out_target_model", fit.table())
    rows = {
        "week": np.repeat(days(weekly.starts), community.size),
        "account": community.accounts_repeated(len(weekly.starts)),
        "share": weekly.shares.total.ravel(),
        "share_within": weekly.shares.within.ravel(),
        "information": weekly.information.ravel(),
    }
    db.append("core_weekly_shares", pd.DataFrame(rows))
    if not fit.converged:
        context.warn("The target model did not converge, so pull cannot be trusted.")
    summary = f"{counted(named, 'choice')} of whom to answer"
    if model.controls:
        context.warn(
            "Pull is estimated from a sample, because the community is large. "
            f"{sampling_note(model.controls, community.size)} That adds a little noise, which "
            "pull's intervals leave out."
        )
        return f"{summary}, each against {model.controls} sampled accounts"
    return summary
