"""Fit every model to the earlier weeks, and score it on the last fifth of the events."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hazardrank.compute.parallel import Workers
from hazardrank.measures import MEASURES, Evidence, meaningful
from hazardrank.model.estimator import INFORMATION_ACCOUNTS
from hazardrank.model.identification import edge_sums
from hazardrank.model.influence import Influence
from hazardrank.model.settings import ModelSettings
from hazardrank.prediction import scoring
from hazardrank.prediction.community import Community, Period, days
from hazardrank.prediction.responders import LaterEvents, ResponderFits, fit_paper, fit_responders
from hazardrank.prediction.ridge import choose_ridge
from hazardrank.prediction.scoring import UNSCORED, Score
from hazardrank.prediction.shares import expected_shares
from hazardrank.prediction.target_model import TargetModel, TargetModelFit

HELD_OUT = 0.2

# For each task its models, each with the simpler one that it has to beat.
TASKS: dict[str, dict[str, str | None]] = {
    "who_responds": {
        "uniform": None,
        "paper": "uniform",
        "activity": "uniform",
        "adjusted": "activity",
    },
    "who_is_answered": {"uniform": None, "target": "uniform"},
    "next_period_rank": {name: measure.versus for name, measure in MEASURES.items()},
}

# A task's scores by model, and how many things were scored.
Scored = tuple[dict[str, Score], int]


@dataclass(frozen=True)
class Trained:
    """All that is learnt from the weeks before `cutoff`."""

    cutoff: float
    ridge: float
    responders: ResponderFits | None  # None without a follow network, or with too many accounts
    target: TargetModelFit | None  # None when the targets are too few
    measures: dict[str, np.ndarray]  # by account


def train(model: TargetModel, cutoff: float, settings: ModelSettings, workers: Workers) -> Trained:
    past = model.community.before(cutoff)
    ridge, responders, xi = np.nan, None, np.full(past.size, np.nan)
    if past.has_network:
        ridge = choose_ridge(past, workers).ridge if settings.ridge == "auto" else settings.ridge
        if past.size <= INFORMATION_ACCOUNTS:
            responders = fit_responders(past, ridge, workers)
        paper = responders.paper if responders else fit_paper(past, ridge, workers)
        influence = Influence(past.model.network, edge_sums(paper.theta, past.model.network))
        xi = influence.xi(_mean_activity(past, settings))
    target, pull = None, np.full(past.size, np.nan)
    if len(past.targets.time) >= scoring.FEWEST_FITTED:
        target = model.fit(before=cutoff)
        pull = expected_shares(target, np.array([cutoff])).total[0]
    known = Evidence(past, past.period, xi, pull)
    measures = {measure.name: measure.compute(known) for measure in meaningful(past.has_network)}
    return Trained(cutoff, ridge, responders, target, measures)


def score(community: Community, trained: Trained, workers: Workers) -> pd.DataFrame:
    results = {}
    if trained.responders:
        later = LaterEvents(community, trained.cutoff)
        results["who_responds"] = _means(later.under_each(trained.responders, workers), later.times)
    received = community.received(Period(trained.cutoff, np.inf))
    if trained.target and received.sum() >= scoring.FEWEST_SCORED:
        results["who_is_answered"] = _who_is_answered(trained.target, trained.cutoff)
        if community.size >= scoring.FEWEST_RANKED:
            results["next_period_rank"] = _next_period_rank(trained, received)
    return table(results).assign(held_out_from=days(np.array(trained.cutoff)))


def table(results: dict[str, Scored]) -> pd.DataFrame:
    """A row for every model of every task, empty for tasks that have no result."""
    rows = []
    for task, models in TASKS.items():
        scores, count = results.get(task, ({}, 0))
        for model, versus in models.items():
            own = scores.get(model, UNSCORED)
            gain = own.less(scores.get(versus or "", UNSCORED))
            figures = {"score": own.value, "std_error": own.std_error, "n": count}
            against = {"versus": versus, "gain": gain.value, "gain_std_error": gain.std_error}
            rows.append({"task": task, "model": model} | figures | against)
    return pd.DataFrame(rows)


def _who_is_answered(fit: TargetModelFit, cutoff: float) -> Scored:
    community = fit.model.community
    time = community.targets.time
    rows = scoring.affordable(np.flatnonzero(time >= cutoff), community.size)
    log_p = fit.log_probabilities(rows)
    uniform = np.full(len(log_p), -np.log(community.members.sum() - 1))
    return _means({"uniform": uniform, "target": log_p}, time[rows])


def _next_period_rank(trained: Trained, received: np.ndarray) -> Scored:
    measures = trained.measures.items()
    scores = {name: scoring.rank_correlation(values, received) for name, values in measures}
    return scores, len(received)


def _means(log_probabilities: dict[str, np.ndarray], times: np.ndarray) -> Scored:
    scores = {name: scoring.mean_score(log_p, times) for name, log_p in log_probabilities.items()}
    return scores, len(times)


def _mean_activity(community: Community, settings: ModelSettings) -> np.ndarray:
    actions = community.model.actions
    per_week = settings.mean_activity == "per_week"
    divisor = len(community.period.weeks() if per_week else np.unique(actions.topic))
    return np.bincount(actions.account, minlength=community.size) / divisor
