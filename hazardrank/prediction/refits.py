"""The checks that fit the models again: rolling validation, split halves and the placebo.

Each refit is handed its own copy of the data, which lacks the weeks that it will be judged on.
No refit depends on the number of workers, so a cluster gives the same scores.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import call
from typing import Any

import numpy as np

from hazardrank.compute.parallel import Threads, Workers
from hazardrank.compute.progress import Progress, unheard
from hazardrank.model.data import ModelData
from hazardrank.model.settings import ModelSettings
from hazardrank.prediction import cuts, halves, rolling, scoring
from hazardrank.prediction.community import WEEK, Community, select
from hazardrank.prediction.cuts import Cut, Refit
from hazardrank.prediction.halves import HalfFit
from hazardrank.prediction.ridge import RIDGES, choose_ridge
from hazardrank.prediction.scoring import Scored

# How long each kind of work takes, roughly, where a fit to one half takes 3.
_COSTS = {"cuts": 9, "pull": 6, "real": 3, "shuffled": 3, "judged": 1}


def score(
    community: Community,
    settings: ModelSettings,
    ridge: float,
    workers: Workers,
    progress: Progress = unheard,
    stored: dict[str, Cut] | None = None,
) -> dict[str, dict[str, Scored]]:
    """By task and model, whatever the data are enough for. `ridge` is that of the single cut.

    `stored` holds earlier fits by their fingerprints, and is left holding the present ones.
    """
    periods = rolling.periods(community)
    if len(periods) < rolling.FEWEST_PERIODS or community.size < scoring.FEWEST_RANKED:
        periods = []
    pasts = [community.before(period.since) for period in periods]
    halved = _halved(community)
    # Without any penalty, an account that responds in one half only would sink the scores.
    due = {
        kind: [cuts.of_paper(halves.only(data, half), ridge or min(RIDGES)) for half in (0, 1)]
        for kind, data in halved.items()
    }
    if halves.can_halve(community.targets.time):
        due = {"pull": [cuts.of_pull(_half(community, half)) for half in (0, 1)]} | due
    if pasts and community.has_network and settings.ridge == "auto":
        # The choice at the single cut may have seen the periods that are to be scored.
        ridge = choose_ridge(pasts[0], Threads(1)).ridge
    counts = {kind: len(some) for kind, some in due.items()}
    rounds = _Rounds(workers, progress, counts | {"cuts": len(pasts), "judged": 2 * len(halved)})
    known = {} if stored is None else stored

    # The later cuts start from the first one's estimates, which know nothing that they may not.
    # Short jobs go last in each round, so that no worker waits long for the others.
    first = [cuts.of_past(past, ridge, settings, None) for past in pasts[:1]]
    must_wait = any(refit.fingerprint not in known for refit in first)
    meanwhile = {kind: due.pop(kind) for kind in ("pull", "real") if must_wait and kind in due}
    rounds.refit({"cuts": first} | meanwhile, known)
    start = rounds.found["cuts"][0].target if pasts else None
    later = [cuts.of_past(past, ridge, settings, start) for past in pasts[1:]]
    rounds.refit({"cuts": later} | due, known)
    known.clear()
    known.update(rounds.fits)

    found, per_week = rounds.found, settings.mean_activity == "per_week"
    jobs = [
        ("judged", partial(halves.judge, data, half, np.asarray(found[kind][half].paper), per_week))
        for kind, data in halved.items()
        for half in (0, 1)
    ]
    judged = rounds.run(jobs)
    results = {"split_half": _split_halves([cut.measures for cut in found["pull"]], judged[:2])}
    if periods:
        scores = rolling.score(community, periods, [cut.measures for cut in found["cuts"]])
        since, until = periods[0]
        scope = community.size, since, len(periods), round((until - since) / WEEK)
        results["rolling_rank"] = {model: Scored(own, *scope) for model, own in scores.items()}
    if "shuffled" in halved:
        results["placebo"] = _placebo(judged[:2], judged[2:])
    return results


class _Rounds:
    """Hands jobs to the workers, and tells how much is done of all that there is to do."""

    def __init__(self, workers: Workers, progress: Progress, counts: dict[str, int]) -> None:
        self._workers, self._progress = workers, progress
        self._done, self._total = 0, sum(_COSTS[kind] * count for kind, count in counts.items())
        # The fits so far: by kind, in the order in which they were asked for, and by fingerprint.
        self.found: dict[str, list[Cut]] = defaultdict(list)
        self.fits: dict[str, Cut] = {}

    def refit(self, refits: dict[str, list[Refit]], known: dict[str, Cut]) -> None:
        asked = [(kind, refit) for kind, some in refits.items() for refit in some]
        self._total -= sum(_COSTS[kind] for kind, refit in asked if refit.fingerprint in known)
        new = [(kind, refit.run) for kind, refit in asked if refit.fingerprint not in known]
        fitted = iter(self.run(new))
        for kind, (_, fingerprint) in asked:
            self.fits[fingerprint] = known[fingerprint] if fingerprint in known else next(fitted)
            self.found[kind].append(self.fits[fingerprint])

    def run(self, jobs: Sequence[tuple[str, Callable[[], Any]]]) -> list[Any]:
        results = []
        outcomes = self._workers.map(call, [job for _, job in jobs])
        for (kind, _), outcome in zip(jobs, outcomes, strict=True):
            self._done += _COSTS[kind]
            self._progress(self._done, self._total)
            results.append(outcome)
        return results


def _halved(community: Community) -> dict[str, ModelData]:
    """The paper's data with the real topics and with shuffled ones, if it can be halved."""
    if not (community.has_network and halves.can_halve(community.event_times)):
        return {}
    both = {"real": community.model, "shuffled": halves.shuffled(community.model)}
    return {kind: data for kind, data in both.items() if data}


def _half(community: Community, half: int) -> Community:
    """The posts and responses of every other week, so that no history crosses between halves."""
    posts, targets = community.posts, community.targets
    return replace(
        community,
        posts=select(posts, halves.in_half(posts.time, half)),
        targets=select(targets, halves.in_half(targets.time, half)),
    )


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
