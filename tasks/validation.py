"""validation: score every model on data that it was not fitted to, and see what replicates."""

from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from hazardrank.base.words import counted
from hazardrank.measures import MEASURES
from hazardrank.models import scoring
from hazardrank.models.community import Community
from hazardrank.models.hazard.estimator import INFORMATION_ACCOUNTS
from hazardrank.models.scoring import Scores
from hazardrank.models.targets.fixed_model import SHARED, TargetModel
from hazardrank.numerics.parallel import Threads
from hazardrank.numerics.progress import Progress, part
from hazardrank.study.context import Context
from hazardrank.tasks import Stage
from hazardrank.validation import checks, paper_checks, refits, response_checks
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


def run(db: Warehouse, context: Context) -> str:
    community = model_data.community(db, model_data.load(db))
    cutoffs, is_full = checks.cutoffs(community), context.study.validation.checks == "full"
    stored = {} if context.forced else _stored_fits(db)
    db.clear("meta_cuts")
    # The share of the time that the checks of the responses take.
    share = 1 if cutoffs.paper is None else 0.2 if is_full else 0.4
    progress = part(context.progress, 0, share)
    parts = _response_checks(db, community, cutoffs.responses, context, progress)
    if cutoffs.paper is not None:
        progress = part(context.progress, share, 1)
        parts += _paper_checks(community, cutoffs.paper, stored, context, progress)
        _store_fits(db, stored if is_full else {})
    scores = checks.table(parts, checks.TASKS if is_full else checks.QUICK)
    _warn(community, cutoffs, scores[scores["task"].isin(checks.AT_THE_CUT)], context)
    db.replace("out_validation", scores)
    scored = scores.dropna(subset="score")
    if scored.empty:
        return "skipped: too few events"
    return f"{counted(len(scored), 'score')} at {counted(scored['task'].nunique(), 'task')}"


def _response_checks(
    db: Warehouse, community: Community, cutoff: float | None, context: Context, progress: Progress
) -> list[Scores]:
    def of_counts() -> list[Scores]:
        parts = [{"responder_half": response_checks.between_responders(community)}]
        if context.study.validation.checks == "full":
            parts.append({"rolling_rank": response_checks.rolling_rank(community)})
            parts.append({"split_half": response_checks.between_steps(community)})
        return parts

    threads = Threads(context.study.compute.threads)
    if cutoff is None:
        return of_counts()
    model = partial(db.once, SHARED, lambda: TargetModel(community, threads))
    with threads.beside(of_counts) as counted_parts:
        return [response_checks.at_the_cut(community, cutoff, model, progress), *counted_parts()]


def _paper_checks(
    community: Community,
    cutoff: float,
    stored: dict[str, np.ndarray],
    context: Context,
    progress: Progress,
) -> list[Scores]:
    """The fits at the single cut stay on this machine, and the refits may go to a cluster."""
    settings, threads = context.study.model, Threads(context.study.compute.threads)
    is_full = context.study.validation.checks == "full"
    # The single cut's share of the time. Most refits of an earlier run can be used again.
    share = 1 if not is_full else 0.6 if stored else 0.3
    trained = paper_checks.train(
        community, cutoff, settings, threads, part(progress, 0, 0.9 * share)
    )
    if trained.ridge == 0:
        context.warn(
            "With ridge = 0, an account that did not respond in the earlier weeks gets a "
            "probability near zero in the later ones. This can greatly lower the validation scores "
            "of the models paper and adjusted."
        )
    parts = [paper_checks.score(community, trained, threads)]
    if is_full:
        workers, progress = context.workers, part(progress, share, 1)
        parts.append(refits.score(community, settings, trained.ridge, workers, progress, stored))
    return parts


def _stored_fits(db: Warehouse) -> dict[str, np.ndarray]:
    return {key: np.array(theta) for key, theta in db.rows("validation/cuts")}


def _store_fits(db: Warehouse, thetas: dict[str, np.ndarray]) -> None:
    db.append("meta_cuts", pa.table({"fingerprint": list(thetas), "paper": list(thetas.values())}))


def _warn(
    community: Community, cutoffs: checks.Cutoffs, scores: pd.DataFrame, context: Context
) -> None:
    """Explain the empty scores, except those that need a follow network that the study lacks."""
    needing_follows = [name for name, measure in MEASURES.items() if measure.needs_follows]
    is_who_responds = scores["task"] == "who_responds"
    needs_paper = is_who_responds | scores["model"].isin(needing_follows)
    left_out = needs_paper & (cutoffs.paper is None) | ~needs_paper & (cutoffs.responses is None)
    if cutoffs.responses is None:
        context.warn(
            f"A test on later {community.step.name}s needs {scoring.needed(community.step)}. The "
            "study has fewer, so its scores are empty."
        )
    elif cutoffs.paper is None and community.has_network:
        context.warn(
            f"A test of the paper's model needs {scoring.needed()}. The study has fewer, so its "
            "scores are empty."
        )
    if cutoffs.paper is not None and community.size > INFORMATION_ACCOUNTS:
        left_out |= is_who_responds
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
