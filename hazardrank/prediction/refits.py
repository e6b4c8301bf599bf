"""The checks that fit the models again: rolling validation, split halves and the placebo.

Each refit is handed its own copy of the data, which lacks the weeks that it will be judged on.
No refit depends on the number of workers, so a cluster gives the same scores.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import call
from typing import Any

import numpy as np

from hazardrank.compute.parallel import Threads, Workers
from hazardrank.model.settings import ModelSettings
from hazardrank.prediction import cuts, halves, rolling, scoring
from hazardrank.prediction.community import WEEK, Community, select
from hazardrank.prediction.cuts import Cut
from hazardrank.prediction.halves import HalfFit
from hazardrank.prediction.pull import WeeklyShares
from hazardrank.prediction.ridge import RIDGES, choose_ridge
from hazardrank.prediction.scoring import Scored
from hazardrank.prediction.target_model import TargetModel

Job = Callable[[], Any]

# How long each kind of refit takes, roughly, where a fit to one half takes 1.
_COSTS = {"cuts": 3, "pull": 2, "real": 1, "shuffled": 1}


def score(
    community: Community,
    settings: ModelSettings,
    ridge: float,
    workers: Workers,
    progress: Callable[[int, int], None] = lambda done, total: None,
    stored: dict[str, Cut] | None = None,
) -> dict[str, dict[str, Scored]]:
    """By task and model, whatever the data are enough for. `ridge` is that of the single cut.

    `stored` holds earlier cuts by their fingerprints, and is left holding the present ones.
    """
    periods = rolling.periods(community)
    if len(periods) < rolling.FEWEST_PERIODS or community.size < scoring.FEWEST_RANKED:
        periods = []
    pasts = [community.before(period.since) for period in periods]
    jobs = _jobs_on_halves(community, settings, ridge)
    if pasts and community.has_network and settings.ridge == "auto":
        # The choice at the single cut may have seen the periods that are to be scored.
        ridge = choose_ridge(pasts[0], Threads(1)).ridge
    found: dict[str, list[Any]] = defaultdict(list)
    total = sum(_COSTS[kind] * len(some) for kind, some in (jobs | {"cuts": pasts}).items())
    stored, fingerprints = {} if stored is None else stored, []

    def cuts_of(pasts: list[Community], start: Cut) -> list[Job]:
        jobs: list[Job] = []
        for past in pasts:
            fingerprints.append(key := cuts.fingerprint(past, ridge, settings, start))
            fit = partial(cuts.fit, past, ridge, settings, start)
            jobs.append(partial(Cut, *stored[key]) if key in stored else fit)
        return jobs

    def run(jobs: dict[str, list[Job]]) -> None:
        kinds = [kind for kind, some in jobs.items() for _ in some]
        outcomes = workers.map(call, [job for some in jobs.values() for job in some])
        for kind, outcome in zip(kinds, outcomes, strict=True):
            found[kind].append(outcome)
            progress(sum(_COSTS[each] * len(some) for each, some in found.items()), total)

    # The later cuts start from the first one's estimates, which know nothing that they may not.
    # Short jobs go last in each round, so that no worker waits long for the others.
    shuffled = jobs.pop("shuffled", [])
    run({"cuts": cuts_of(pasts[:1], Cut({}))} | jobs)
    run({"cuts": cuts_of(pasts[1:], found["cuts"][0]) if pasts else [], "shuffled": shuffled})
    stored.clear()
    stored.update(zip(fingerprints, found["cuts"], strict=True))
    results = {"split_half": _split_halves(found["pull"], found["real"])}
    if periods:
        scores = rolling.score(community, periods, [cut.measures for cut in found["cuts"]])
        since, until = periods[0]
        scope = community.size, since, len(periods), round((until - since) / WEEK)
        results["rolling_rank"] = {model: Scored(own, *scope) for model, own in scores.items()}
    if found["shuffled"]:
        results["placebo"] = _placebo(found["real"], found["shuffled"])
    return results


def _jobs_on_halves(
    community: Community, settings: ModelSettings, ridge: float
) -> dict[str, list[Job]]:
    jobs: dict[str, list[Job]] = {}
    if halves.can_halve(community.targets.time):
        jobs["pull"] = [partial(_pull, _half(community, half)) for half in (0, 1)]
    if community.has_network and halves.can_halve(community.event_times):
        # Without any penalty, an account that responds in one half only would sink the scores.
        penalty, per_week = ridge or min(RIDGES), settings.mean_activity == "per_week"
        for kind, data in (
            ("real", community.model),
            ("shuffled", halves.shuffled(community.model)),
        ):
            if data:
                jobs[kind] = [partial(halves.fit_half, data, h, penalty, per_week) for h in (0, 1)]
    return jobs


def _half(community: Community, half: int) -> Community:
    """The posts and responses of every other week, so that no history crosses between halves."""
    posts, targets = community.posts, community.targets
    return replace(
        community,
        posts=select(posts, halves.in_half(posts.time, half)),
        targets=select(targets, halves.in_half(targets.time, half)),
    )


def _pull(community: Community) -> dict[str, np.ndarray]:
    weekly = WeeklyShares.expected_by(TargetModel(community, Threads(1)).fit())
    return {"pull": np.log(weekly.over(community.period)[0])}


def _split_halves(pulls: list[dict[str, np.ndarray]], fits: list[HalfFit]) -> dict[str, Scored]:
    pairs = [pulls, [fit.estimates for fit in fits]]
    return {
        name: halves.agreement(even[name], odd[name])
        for even, odd in filter(None, pairs)
        for name in even
    }


def _placebo(real: list[HalfFit], shuffled: list[HalfFit]) -> dict[str, Scored]:
    times = np.concatenate([fit.times for fit in real])
    log_p = {
        "uniform": [fit.uniform_log_p for fit in real],
        "paper": [fit.log_p for fit in real],
        "shuffled_topics": [fit.log_p for fit in shuffled],
    }
    return scoring.means({name: np.concatenate(parts) for name, parts in log_p.items()}, times)
