"""Fit both models to the weeks before a period of rolling validation.

The periods are fixed on the calendar, so a week that is added to a study leaves these fits as
they were. A fingerprint tells when one can be used again.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from hazardrank.base import checksums, code
from hazardrank.compute.parallel import Threads
from hazardrank.model.settings import ModelSettings
from hazardrank.prediction import rolling
from hazardrank.prediction.community import Community, select
from hazardrank.prediction.responders import fit_paper
from hazardrank.prediction.target_model import TargetModel
from hazardrank.prediction.validation import measures_at_end


class Cut(NamedTuple):
    """What was made of the weeks before a period: the measures, and each model's θ."""

    measures: dict[str, np.ndarray]
    paper: np.ndarray | None = None
    target: np.ndarray | None = None


def fit(past: Community, ridge: float, settings: ModelSettings, start: Cut) -> Cut:
    paper = fit_paper(past, ridge, Threads(1), start.paper) if past.has_network else None
    target = TargetModel(past, Threads(1)).fit(start=start.target)
    measures = measures_at_end(past, paper, target, settings)
    measures["faded_responses"] = rolling.faded_responses(past)
    # With no ridge, estimates on their way to infinity would be a worse start than none.
    return Cut(measures, paper.theta if paper and ridge else None, target.theta)


def fingerprint(past: Community, ridge: float, settings: ModelSettings, start: Cut) -> str:
    """A hash of all that `fit` depends on."""
    model, end = past.model, past.period.until
    arrays = [*past.posts, *past.targets, *model.actions, start.paper, start.target]
    arrays += [model.network.indptr, model.network.indices]
    if model.at_risk is not None:
        # Live collection moves the ends of these periods on, which the past cannot see.
        begun = select(model.at_risk, ~(model.at_risk.since >= end))
        arrays += [begun.account, begun.since, np.fmin(begun.until, end)]
    hashes = [
        None if each is None else hashlib.sha256(each.tobytes()).hexdigest() for each in arrays
    ]
    method = [code.checksum(__name__), ridge, settings.mean_activity]
    return checksums.of_value([method, past.period, hashes])
