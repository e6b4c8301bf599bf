"""validation: score every model on weeks that it was not fitted to, and see what replicates."""

import numpy as np
import pandas as pd
import pyarrow as pa

from hazardrank.base.words import counted
from hazardrank.compute.blas import one_blas_thread
from hazardrank.compute.parallel import Threads, Workers
from hazardrank.compute.progress import Progress, part
from hazardrank.measures import MEASURES
from hazardrank.model.estimator import INFORMATION_ACCOUNTS
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.prediction import refits, scoring, validation
from hazardrank.prediction.community import Community
from hazardrank.prediction.cuts import Cut
from hazardrank.prediction.scoring import Scored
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
    writes=("out_validation", "meta_cuts"),
    settings=("model.mean_activity", "model.ridge", "validation.checks"),
    runs_with="influence",
    uses_cluster=True,
)

# From this many choices, a refit of the target model takes a gigabyte or more.
_MANY_CHOICES = 150_000


def run(db: Warehouse, context: Context) -> str:
    stored = {} if context.forced else _stored_cuts(db)
    db.clear("meta_cuts")
    community = model_data.community(db, model_data.load(db))
    is_full = context.study.validation.checks == "full"
    tasks = validation.TASKS if is_full else validation.AT_THE_CUT
    cutoff = scoring.split(community.event_times, validation.HELD_OUT)
    if cutoff is None:
        db.replace("out_validation", validation.table({}, tasks))
        context.warn(
            f"Validation needs {scoring.NEEDED}. The study has fewer, so its scores are empty."
        )
        return "skipped: too few events"
    # The single cut's share of the time. Most of the refits of an earlier run still hold.
    share = 1 if not is_full else 0.5 if stored else 0.2
    with one_blas_thread():
        results, ridge = _at_the_cut(community, cutoff, context, part(context.progress, 0, share))
        if is_full:
            settings, progress = context.study.model, part(context.progress, share, 1)
            workers = _workers_for_refits(community, context)
            results |= refits.score(community, settings, ridge, workers, progress, stored)
            _store_cuts(db, stored)
    scores = validation.table(results, tasks, cutoff)
    _warn(community, scores[scores["task"].isin(validation.AT_THE_CUT)], context)
    db.replace("out_validation", scores)
    scored = scores.dropna(subset="score")
    return f"{counted(len(scored), 'score')} at {counted(scored['task'].nunique(), 'task')}"


def _workers_for_refits(community: Community, context: Context) -> Workers:
    """Large refits take turns on this machine, so that memory does not grow with its cores."""
    is_large = len(community.targets.time) >= _MANY_CHOICES
    return Threads(1) if is_large and isinstance(context.workers, Threads) else context.workers


def _at_the_cut(
    community: Community, cutoff: float, context: Context, progress: Progress
) -> tuple[dict[str, dict[str, Scored]], float]:
    """The scores and the ridge. These fits share their covariates, so they stay on this machine."""
    threads = Threads(context.study.compute.threads)
    trained = validation.train(
        TargetModel(community, threads),
        cutoff,
        context.study.model,
        threads,
        part(progress, 0, 0.9),
    )
    if trained.ridge == 0:
        context.warn(
            "With ridge = 0 an account that did not respond in the earlier weeks is all but "
            "ruled out in the later ones, which can sink the validation scores of paper and "
            "adjusted."
        )
    return validation.score(community, trained, threads), trained.ridge


def _stored_cuts(db: Warehouse) -> dict[str, Cut]:
    def array(values: list[float] | None) -> np.ndarray | None:
        return np.array(values) if values else None

    return {
        key: Cut(dict(zip(names, np.array(measures), strict=True)), array(paper), array(target))
        for key, names, measures, paper, target in db.rows("validation/cuts")
    }


def _store_cuts(db: Warehouse, cuts: dict[str, Cut]) -> None:
    rows = [
        {
            "fingerprint": key,
            "names": list(measures),
            "measures": np.array(list(measures.values()), float).tolist(),
            "paper": paper,
            "target": np.zeros(0) if target is None else target,
        }
        for key, (measures, paper, target) in cuts.items()
    ]
    db.append("meta_cuts", pa.Table.from_pylist(rows))


def _warn(community: Community, scores: pd.DataFrame, context: Context) -> None:
    """Of the scores that are empty though the study could have had them."""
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
    empty = scores[~left_out & scores["score"].isna()]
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
