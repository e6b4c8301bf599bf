"""Fit the models to a part of the weeks: those before a period of rolling validation, or a half.

The periods and halves are fixed on the calendar, so a week that is added to a study leaves most of
these fits as they were. A fingerprint tells when one can be used again.
"""

import hashlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from hazardrank.base import checksums, code
from hazardrank.compute.parallel import Threads
from hazardrank.model.data import ModelData
from hazardrank.model.estimator import solve
from hazardrank.model.settings import ModelSettings
from hazardrank.prediction import rolling
from hazardrank.prediction.community import Community, select
from hazardrank.prediction.pull import WeeklyShares
from hazardrank.prediction.responders import fit_paper
from hazardrank.prediction.target_model import TargetModel
from hazardrank.prediction.validation import measures_at_end
from hazardrank.targets.estimator import TOLERANCE


class Cut(NamedTuple):
    """What was made of a part of the weeks: measures by account, and any θ to use later."""

    measures: dict[str, np.ndarray]
    paper: np.ndarray | None = None
    target: np.ndarray | None = None


class Refit(NamedTuple):
    """A fit that any worker can run, and a hash of all that it depends on."""

    run: Callable[[], Cut]
    fingerprint: str


def of_past(
    past: Community, ridge: float, settings: ModelSettings, start: np.ndarray | None
) -> Refit:
    arrays = [*past.posts, *past.targets, *_of_model(past.model, past.period.until)]
    given = ["past", past.period, ridge, settings.mean_activity]
    fingerprint = _fingerprint(given, [*arrays, start])
    return Refit(partial(fit, past, ridge, settings, start), fingerprint)


def of_paper(data: ModelData, ridge: float) -> Refit:
    arrays = _of_model(data, np.nextafter(data.actions.time.max(), np.inf))
    return Refit(partial(_fit_paper, data, ridge), _fingerprint(["paper", ridge], [*arrays]))


def of_pull(community: Community) -> Refit:
    network = community.model.network
    arrays = [*community.posts, *community.targets, network.indptr, network.indices]
    return Refit(partial(_fit_pull, community), _fingerprint(["pull"], arrays))


def fit(past: Community, ridge: float, settings: ModelSettings, start: np.ndarray | None) -> Cut:
    """`start` is for the target model. The paper's takes more steps from another cut's estimates
    than from zero, for the β of an account that had not yet responded is far off.
    """
    paper = fit_paper(past, ridge, Threads(1)) if past.has_network else None
    target = TargetModel(past, Threads(1)).fit(start=start)
    measures = measures_at_end(past, paper, target, settings)
    measures["faded_responses"] = rolling.faded_responses(past)
    return Cut(measures, target=target.theta)


def _fit_paper(data: ModelData, ridge: float) -> Cut:
    return Cut({}, solve(data, ridge, tolerance=TOLERANCE).theta)


def _fit_pull(community: Community) -> Cut:
    weekly = WeeklyShares.expected_by(TargetModel(community, Threads(1)).fit())
    return Cut({"pull": np.log(weekly.over(community.period)[0])})


def _of_model(model: ModelData, end: float) -> Iterator[np.ndarray]:
    yield from (*model.actions, model.network.indptr, model.network.indices)
    if model.at_risk is not None:
        # Live collection moves the ends of these periods on, which no action before `end` can see.
        begun = select(model.at_risk, ~(model.at_risk.since >= end))
        yield from (begun.account, begun.since, np.fmin(begun.until, end))


def _fingerprint(given: list[object], arrays: list[np.ndarray | None]) -> str:
    hashes = [
        None if each is None else hashlib.sha256(each.tobytes()).hexdigest() for each in arrays
    ]
    return checksums.of_value([code.checksum(__name__), given, hashes])
