"""validation: fit every model to the earlier weeks, and score it on the later ones."""

import numpy as np
import pandas as pd

from hazardrank.measures import MEASURES
from hazardrank.model.estimator import INFORMATION_ACCOUNTS, one_blas_thread
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.prediction import scoring, validation
from hazardrank.prediction.community import Community, days
from hazardrank.prediction.target_model import TargetModel
from hazardrank.warehouse import model_data
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=(
        "core_accounts",
        "core_actions",
        "core_at_risk",
        "core_follows",
        "core_period",
        "core_posts",
        "core_targets",
    ),
    writes=("out_validation",),
    settings=("model.mean_activity", "model.ridge"),
    runs_with="influence",
)


def run(db: Warehouse, context: Context) -> str:
    community = model_data.community(db, model_data.load(db))
    db.replace("out_validation", validation.table({}))
    cutoff = scoring.split(community.event_times, validation.HELD_OUT)
    if cutoff is None:
        context.warn(
            f"Validation needs {scoring.NEEDED}. The study has fewer, so its scores are empty."
        )
        return "skipped: too few events"
    scores = _scores(community, cutoff, context)
    needless = [name for name, measure in MEASURES.items() if measure.needs_follows]
    of_responders = scores["task"] == "who_responds"
    left_out = (of_responders | scores["model"].isin(needless)) & (not community.has_network)
    if community.has_network and community.size > INFORMATION_ACCOUNTS:
        left_out |= of_responders
        context.warn(
            f"Validation has no score for who_responds: with over {INFORMATION_ACCOUNTS:,} "
            "accounts, the models that it compares need a matrix of all accounts by all accounts, "
            "which would take gigabytes."
        )
    _warn_of_empty_scores(scores[~left_out], context)
    db.replace("out_validation", scores)
    return f"{scores['score'].count()} scores on the weeks from {days(np.array(cutoff))}"


def _scores(community: Community, cutoff: float, context: Context) -> pd.DataFrame:
    with one_blas_thread():
        model = TargetModel(community, context.workers)
        trained = validation.train(model, cutoff, context.study.model, context.workers)
        if trained.ridge == 0:
            context.warn(
                "With ridge = 0 an account that did not respond in the earlier weeks is all but "
                "ruled out in the later ones, which can sink the validation scores of paper and "
                "adjusted."
            )
        return validation.score(community, trained, context.workers)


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
