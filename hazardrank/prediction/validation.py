"""Fit every model to the earlier weeks, and score it on the last fifth of the events."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hazardrank.compute.parallel import Workers
from hazardrank.compute.progress import Progress, part, unheard
from hazardrank.measures import MEASURES, Evidence, meaningful
from hazardrank.model.estimator import INFORMATION_ACCOUNTS
from hazardrank.model.identification import edge_sums
from hazardrank.model.influence import Influence
from hazardrank.model.newton import Solution
from hazardrank.model.settings import ModelSettings
from hazardrank.prediction import scoring
from hazardrank.prediction.community import Community, Period, days
from hazardrank.prediction.responders import LaterEvents, ResponderFits, fit_paper, fit_responders
from hazardrank.prediction.ridge import SHARE_OF_TIME, choose_ridge
from hazardrank.prediction.scoring import Scored
from hazardrank.prediction.shares import expected_shares
from hazardrank.prediction.target_model import TargetModel, TargetModelFit

HELD_OUT = 0.2

# For each task its models, each with the one that it is compared with.
_RANKINGS = {name: measure.versus for name, measure in MEASURES.items()}
AT_THE_CUT: dict[str, dict[str, str | None]] = {
    "who_responds": {
        "uniform": None,
        "paper": "uniform",
        "activity": "uniform",
        "adjusted": "activity",
    },
    "who_is_answered": {"uniform": None, "target": "uniform"},
    "next_period_rank": _RANKINGS,
}
# `refits` scores the further ones.
TASKS = AT_THE_CUT | {
    "rolling_rank": _RANKINGS
    | {"pull": "faded_responses", "faded_responses": "recent_responses", "ceiling": None},
    "split_half": dict.fromkeys(["alpha", "beta", "xi_excess", "pull"]),
    "placebo": {"uniform": None, "paper": "uniform", "shuffled_topics": "paper"},
}


@dataclass(frozen=True)
class Trained:
    """All that is learnt from the weeks before `cutoff`."""

    cutoff: float
    ridge: float
    responders: ResponderFits | None  # None without a follow network, or with too many accounts
    target: TargetModelFit | None  # None when the targets are too few
    measures: dict[str, np.ndarray]  # by account


def train(
    model: TargetModel,
    cutoff: float,
    settings: ModelSettings,
    workers: Workers,
    progress: Progress = unheard,
) -> Trained:
    past = model.community.before(cutoff)
    ridge, responders, paper = np.nan, None, None
    if past.has_network and settings.ridge == "auto":
        ridge = choose_ridge(past, workers, part(progress, 0, SHARE_OF_TIME)).ridge
        progress = part(progress, SHARE_OF_TIME, 1)
    elif past.has_network:
        ridge = float(settings.ridge)
    share = 0.6 * past.has_network
    early, late = part(progress, 0, share), part(progress, share, 1)
    if past.has_network:
        if past.size <= INFORMATION_ACCOUNTS:
            responders = fit_responders(past, ridge, workers, early)
        paper = responders.paper if responders else fit_paper(past, ridge, workers, progress=early)
    has_enough = len(past.targets.time) >= scoring.FEWEST_FITTED
    target = model.fit(before=cutoff, progress=late) if has_enough else None
    measures = measures_at_end(past, paper, target, settings)
    return Trained(cutoff, ridge, responders, target, measures)


def measures_at_end(
    past: Community, paper: Solution | None, target: TargetModelFit | None, settings: ModelSettings
) -> dict[str, np.ndarray]:
    """Each measure by account, as it stood at the end of `past`, given the fits to `past`."""
    xi = pull = np.full(past.size, np.nan)
    if paper:
        actions, network = past.model.actions, past.model.network
        per_week = settings.mean_activity == "per_week"
        divisor = len(past.period.weeks() if per_week else np.unique(actions.topic))
        activity = np.bincount(actions.account, minlength=past.size) / max(divisor, 1)
        xi = Influence(network, edge_sums(paper.theta, network)).xi(activity)
    if target:
        pull = expected_shares(target, np.array([past.period.until])).total[0]
    known = Evidence(past, past.period, xi, pull)
    return {measure.name: measure.compute(known) for measure in meaningful(past.has_network)}


def score(community: Community, trained: Trained, workers: Workers) -> dict[str, dict[str, Scored]]:
    """By task and model, whatever the data are enough for."""
    results, cutoff = {}, trained.cutoff
    if trained.responders:
        later = LaterEvents(community, cutoff)
        log_p = later.under_each(trained.responders, workers)
        results["who_responds"] = scoring.means(log_p, later.times, cutoff)
    received = community.received(Period(cutoff, np.inf))
    if trained.target and received.sum() >= scoring.FEWEST_SCORED:
        results["who_is_answered"] = _who_is_answered(trained.target, cutoff)
        if community.size >= scoring.FEWEST_RANKED:
            results["next_period_rank"] = {
                name: Scored(scoring.rank_correlation(values, received), community.size, cutoff)
                for name, values in trained.measures.items()
            }
    return results


def table(
    results: dict[str, dict[str, Scored]],
    tasks: dict[str, dict[str, str | None]] = TASKS,
    cutoff: float = np.nan,
) -> pd.DataFrame:
    """A row for every model of every task, empty where there is no result."""
    rows = []
    for task, models in tasks.items():
        found, unscored = (
            results.get(task, {}),
            Scored(since=cutoff if task in AT_THE_CUT else np.nan),
        )
        for model, versus in models.items():
            own = found.get(model, unscored)
            gain = own.score.less(found.get(versus or "", unscored).score)
            rows.append(
                {
                    "task": task,
                    "model": model,
                    "score": own.score.value,
                    "std_error": own.score.std_error,
                    "versus": versus,
                    "gain": gain.value,
                    "gain_std_error": gain.std_error,
                    "n": own.n,
                    "held_out_from": None if np.isnan(own.since) else days(np.array(own.since)),
                    "periods": own.periods,
                    "period_weeks": own.period_weeks,
                }
            )
    return pd.DataFrame(rows).astype({"held_out_from": "datetime64[s]"})


def _who_is_answered(fit: TargetModelFit, cutoff: float) -> dict[str, Scored]:
    community = fit.model.community
    time = community.targets.time
    rows = scoring.affordable(np.flatnonzero(time >= cutoff), community.size)
    log_p = fit.log_probabilities(rows)
    uniform = np.full(len(log_p), -np.log(community.members.sum() - 1))
    return scoring.means({"uniform": uniform, "target": log_p}, time[rows], cutoff)
