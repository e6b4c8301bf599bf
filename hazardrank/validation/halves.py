"""Fit the paper's model to the odd weeks and to the even ones, with real and with shuffled topics.

No topic spans two weeks, so the halves share no action. Reliable estimates agree between the
halves. And if accounts respond to what they have just seen, then a fit to one half predicts the
other better with the real topics than with topics that were shuffled within each week.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hazardrank.base.times import WEEKLY, Step
from hazardrank.models import scoring
from hazardrank.models.community import select
from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.events import Events
from hazardrank.models.hazard.identification import edge_sums
from hazardrank.models.hazard.influence import Influence
from hazardrank.models.hazard.terms import walk
from hazardrank.models.scoring import Scored

_FEWEST_STEPS_PER_HALF = 2


class HalfFit(NamedTuple):
    """A fit to one half. Estimates are by account, and NaN if that half has no data on them."""

    estimates: dict[str, np.ndarray]  # alpha, beta and xi_excess, which is Ξ minus log followers
    # By event of the other half, which the fit has not seen, in order of time.
    times: np.ndarray
    log_p: np.ndarray
    uniform_log_p: np.ndarray


def in_half(times: np.ndarray, half: int, step: Step = WEEKLY) -> np.ndarray:
    """Half 0 is the even steps of the calendar, and half 1 the odd ones."""
    return step.number(times) % 2 == half


def can_halve(times: np.ndarray, step: Step = WEEKLY) -> bool:
    """Whether each half has enough of these events to be fitted."""
    parts = (times[in_half(times, half, step)] for half in (0, 1))
    return all(
        len(part) >= scoring.FEWEST_FITTED and step.count(part) >= _FEWEST_STEPS_PER_HALF
        for part in parts
    )


def shuffled(data: ModelData) -> ModelData | None:
    """The same actions, with each week's topics reassigned among them at random.

    Accounts, times and topic sizes do not change. None if no week has two topics.
    """
    actions = data.actions
    week = WEEKLY.number(actions.time)
    if len(np.unique(actions.topic)) == len(np.unique(week)):
        return None
    in_order = np.lexsort((actions.topic, actions.account, actions.time))
    lots = np.random.default_rng(0).random(len(week))
    topic = np.empty_like(actions.topic)
    topic[in_order] = actions.topic[in_order[np.lexsort((lots, week[in_order]))]]
    return replace(data, actions=actions._replace(topic=topic))


def only(data: ModelData, half: int) -> ModelData:
    return replace(data, actions=select(data.actions, in_half(data.actions.time, half)))


def judge(data: ModelData, half: int, theta: np.ndarray, per_week: bool) -> HalfFit:
    """Given `theta` as fitted to this half, return its estimates and score it on the other half."""
    own, other, network = only(data, half), only(data, 1 - half), data.network
    # A half is not one continuous period, so only its weeks with an action are counted.
    activity = own.mean_activity(WEEKLY.count(own.actions.time) if per_week else None)
    influence = Influence(network, edge_sums(theta, network))
    alpha, beta = theta.reshape(2, -1)
    excess = influence.xi(activity) - np.log(np.maximum(influence.followers, 1))
    seen = (activity > 0) & (influence.followers > 0)
    sees = (activity > 0) & (network.sum(axis=0) > 0)
    estimates = {
        "alpha": np.where(seen, alpha, np.nan),
        "beta": np.where(sees, beta, np.nan),
        "xi_excess": np.where(seen, excess, np.nan),
    }
    events = Events.of(other)
    log_p = np.concatenate([terms.log_p for terms in walk(theta, events, network)])
    times = other.actions.time[events.row]
    order = np.argsort(times, kind="stable")
    return HalfFit(estimates, times[order], log_p[order], events.uniform_log_p[order])


def agreement(even: np.ndarray, odd: np.ndarray, step: Step = WEEKLY) -> Scored:
    """The rank correlation over the accounts that have both values."""
    both = ~np.isnan(even + odd)
    if both.sum() < scoring.FEWEST_RANKED:
        return Scored()
    return Scored(scoring.rank_correlation(even[both], odd[both]), int(both.sum()), step)
