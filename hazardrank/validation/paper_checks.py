"""Fit the paper's model to the weeks before a cut, and score it on the later weeks."""

from dataclasses import dataclass

import numpy as np

from hazardrank.base.times import WEEKLY, Period
from hazardrank.measures import MEASURES, Evidence
from hazardrank.models import scoring
from hazardrank.models.community import Community
from hazardrank.models.hazard.estimator import INFORMATION_ACCOUNTS
from hazardrank.models.hazard.identification import edge_sums
from hazardrank.models.hazard.influence import Influence
from hazardrank.models.pull.tally import Tally
from hazardrank.models.scoring import Scores
from hazardrank.numerics.parallel import Workers
from hazardrank.numerics.progress import Progress, no_progress, part
from hazardrank.study.settings.model import ModelSettings
from hazardrank.validation.responders import LaterEvents, ResponderFits, fit_paper, fit_responders
from hazardrank.validation.ridge import SHARE_OF_TIME, choose_ridge


@dataclass(frozen=True)
class Trained:
    """Everything that was estimated from the weeks before `cutoff`."""

    cutoff: float
    ridge: float
    responders: ResponderFits | None  # None with too many accounts
    measures: dict[str, np.ndarray]  # by account


def train(
    community: Community,
    cutoff: float,
    settings: ModelSettings,
    workers: Workers,
    progress: Progress = no_progress,
) -> Trained:
    past, ridge, responders = community.before(cutoff), settings.ridge, None
    if ridge == "auto":
        ridge = choose_ridge(past, workers, part(progress, 0, SHARE_OF_TIME)).ridge
        progress = part(progress, SHARE_OF_TIME, 1)
    if past.size <= INFORMATION_ACCOUNTS:
        responders = fit_responders(past, ridge, workers, progress)
    paper = responders.paper if responders else fit_paper(past, ridge, workers, progress)
    return Trained(cutoff, ridge, responders, measures_at_end(past, paper.theta, settings))


def measures_at_end(
    past: Community, theta: np.ndarray, settings: ModelSettings
) -> dict[str, np.ndarray]:
    """By account: each measure that needs a follow network, given the fit to `past`."""
    network, per_week = past.model.network, settings.mean_activity == "per_week"
    activity = past.model.mean_activity(len(past.period.starts(WEEKLY)) if per_week else None)
    xi = Influence(network, edge_sums(theta, network)).xi(activity)
    known = Evidence(past, past.period, xi, Tally(past.targets, past.size, past.step).shares)
    return {name: each.compute(known) for name, each in MEASURES.items() if each.needs_follows}


def score(community: Community, trained: Trained, workers: Workers) -> Scores:
    cutoff = trained.cutoff
    received = community.received(Period(cutoff, np.inf))
    scores = {"next_period_rank": scoring.rankings(trained.measures, received, WEEKLY, cutoff)}
    if trained.responders:
        later = LaterEvents(community, cutoff)
        log_p = later.under_each(trained.responders, workers)
        scores["who_responds"] = scoring.means(log_p, later.times, cutoff)
    return scores
