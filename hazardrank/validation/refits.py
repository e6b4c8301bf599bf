"""The checks that fit the paper's model again: rolling validation, split halves and the placebo.

Each refit gets its own copy of the data, without the weeks that it will be scored on.
No refit depends on the number of workers, so a cluster gives the same scores.

The periods and halves are fixed on the calendar, so adding a week to a study leaves most of these
fits unchanged. A fingerprint shows when a stored fit can be used again.
"""

import hashlib
from functools import partial
from operator import call
from typing import Any

import numpy as np

from hazardrank.base import checksums, code
from hazardrank.base.times import WEEKLY
from hazardrank.models import scoring
from hazardrank.models.community import Community, select
from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.estimator import solve
from hazardrank.models.scoring import Scored, Scores
from hazardrank.models.targets.estimator import TOLERANCE
from hazardrank.numerics.parallel import Threads, Workers
from hazardrank.numerics.progress import Progress, no_progress, part
from hazardrank.study.settings.model import ModelSettings
from hazardrank.validation import halves, rolling
from hazardrank.validation.halves import HalfFit
from hazardrank.validation.paper_checks import measures_at_end
from hazardrank.validation.ridge import RIDGES, choose_ridge


def score(
    community: Community,
    settings: ModelSettings,
    ridge: float,
    workers: Workers,
    progress: Progress = no_progress,
    stored: dict[str, np.ndarray] | None = None,
) -> Scores:
    """`ridge` is the one that was used at the single cut.

    `stored` maps fingerprints to the θ of earlier fits. It is updated to hold the present fits.
    """
    periods = scoring.later_periods(community, WEEKLY)
    pasts = [community.before(period.since) for period in periods]
    halved = [(data, half) for data in _real_and_shuffled(community) for half in (0, 1)]
    # Without any penalty, an account that responds in one half only would ruin the scores.
    of_halves = [(halves.only(data, half), ridge or min(RIDGES)) for data, half in halved]
    if pasts and settings.ridge == "auto":
        # The ridge of the single cut may have been chosen on the periods that are scored here.
        ridge = choose_ridge(pasts[0], Threads(1)).ridge
    wanted = [(past.model, ridge) for past in pasts] + of_halves
    thetas = _fit_all(wanted, {} if stored is None else stored, workers, part(progress, 0, 0.9))

    scores: Scores = {}
    if periods:
        measures = list(map(partial(measures_at_end, settings=settings), pasts, thetas))
        scores["rolling_rank"] = rolling.score(community, periods, WEEKLY, measures)
    jobs = [
        partial(halves.judge, data, half, theta, settings.mean_activity == "per_week")
        for (data, half), theta in zip(halved, thetas[len(pasts) :], strict=True)
    ]
    judged = _run(jobs, workers, part(progress, 0.9, 1))
    if real := judged[:2]:
        even, odd = (half.estimates for half in real)
        scores["split_half"] = {name: halves.agreement(even[name], odd[name]) for name in even}
    if shuffled := judged[2:]:
        scores["placebo"] = _placebo(real, shuffled)
    return scores


def fit(data: ModelData, ridge: float) -> np.ndarray:
    """Start from zero: another cut's β is far off for an account that had not yet responded."""
    return solve(data, ridge, workers=Threads(1), tolerance=TOLERANCE).theta


def _fit_all(
    wanted: list[tuple[ModelData, float]],
    stored: dict[str, np.ndarray],
    workers: Workers,
    progress: Progress,
) -> list[np.ndarray]:
    keys = [_fingerprint(data, ridge) for data, ridge in wanted]
    new = {key: given for key, given in zip(keys, wanted, strict=True) if key not in stored}
    for outdated in stored.keys() - keys:
        del stored[outdated]
    thetas = _run([partial(fit, *given) for given in new.values()], workers, progress)
    stored.update(zip(new, thetas, strict=True))
    return [stored[key] for key in keys]


def _run(jobs: list[partial[Any]], workers: Workers, progress: Progress) -> list[Any]:
    results = []
    for result in workers.map(call, jobs):
        results.append(result)
        progress(len(results), len(jobs))
    return results


def _fingerprint(data: ModelData, ridge: float) -> str:
    """A hash of all that a fit depends on."""
    arrays = [*data.actions, data.network.indptr, data.network.indices]
    if data.at_risk is not None:
        # Live collection extends these periods, but that does not affect a fit to earlier actions.
        end = np.nextafter(data.actions.time.max(initial=-np.inf), np.inf)
        begun = select(data.at_risk, ~(data.at_risk.since >= end))
        arrays += [begun.account, begun.since, np.fmin(begun.until, end)]
    hashes = [hashlib.sha256(each.tobytes()).hexdigest() for each in arrays]
    return checksums.of_value([code.checksum(__name__), ridge, hashes])


def _real_and_shuffled(community: Community) -> list[ModelData]:
    """The paper's data with the real topics and with shuffled ones, if they can be halved."""
    if not halves.can_halve(community.event_times):
        return []
    return [data for data in (community.model, halves.shuffled(community.model)) if data]


def _placebo(real: list[HalfFit], shuffled: list[HalfFit]) -> dict[str, Scored]:
    times = np.concatenate([half.times for half in real])
    log_p = {
        "uniform": [half.uniform_log_p for half in real],
        "paper": [half.log_p for half in real],
        "shuffled_topics": [half.log_p for half in shuffled],
    }
    return scoring.means({name: np.concatenate(parts) for name, parts in log_p.items()}, times)
