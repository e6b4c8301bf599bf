"""The checks that need only who answered whom: of pull, of the counts, and of the target model.

They divide time by the study's step. Each measure is computed by the same code as in the results,
but from the earlier time only, or from one half of the responses.
"""

from collections.abc import Callable

import numpy as np

from hazardrank.base.times import Period
from hazardrank.measures import Evidence, meaningful
from hazardrank.models import scoring
from hazardrank.models.community import Community, select
from hazardrank.models.pull.tally import Tally, damped
from hazardrank.models.scoring import Scored, Scores
from hazardrank.models.targets.fixed_model import TargetModel
from hazardrank.numerics.progress import Progress, no_progress
from hazardrank.validation import halves, rolling

# One split of the responders depends a lot on chance, so the score is the mean of several.
_RESPONDER_SPLITS = 10


def measures_before(community: Community, moment: float) -> dict[str, np.ndarray]:
    """By account: each measure that needs no follow network, from the data before `moment`."""
    past = community.before(moment)
    pull = Tally(past.targets, past.size, past.step).shares
    known = Evidence(past, past.period, np.full(past.size, np.nan), pull)
    return {measure.name: measure.compute(known) for measure in meaningful(has_network=False)}


def at_the_cut(
    community: Community,
    cutoff: float,
    model: Callable[[], TargetModel],
    progress: Progress = no_progress,
) -> Scores:
    time, step = community.targets.time, community.step
    earlier = np.searchsorted(time, cutoff)
    if earlier < scoring.FEWEST_FITTED or len(time) - earlier < scoring.FEWEST_SCORED:
        return {}
    fit = model().fit(cutoff, progress)
    rows = scoring.affordable(np.arange(earlier, len(time)), community.size)
    log_p = {
        "uniform": np.full(len(rows), -np.log(community.members.sum() - 1)),
        "target": fit.log_probabilities(rows),
    }
    later = community.received(Period(cutoff, np.inf))
    return {
        "who_is_answered": scoring.means(log_p, time[rows], cutoff, step),
        "next_period_rank": scoring.rankings(
            measures_before(community, cutoff), later, step, cutoff
        ),
    }


def rolling_rank(community: Community) -> dict[str, Scored]:
    step = community.step
    if not (held_out := scoring.later_periods(community, step)):
        return {}
    measures = [measures_before(community, period.since) for period in held_out]
    scores = rolling.score(community, held_out, step, measures)
    return scores | {"ceiling": rolling.ceiling(community, held_out, step)}


def between_steps(community: Community) -> dict[str, Scored]:
    """How well the odd steps and the even steps agree."""
    time, step = community.targets.time, community.step
    if not halves.can_halve(time, step):
        return {}
    even, odd = _of_both_halves(community, halves.in_half(time, 0, step))
    return {name: halves.agreement(even[name], odd[name], step) for name in even}


def between_responders(community: Community) -> dict[str, Scored]:
    """How well two random halves of the responders agree."""
    tally = Tally(community.targets, community.size, community.step)
    responders, responder = np.unique(tally.responder, return_inverse=True)
    too_few = min(len(responders), community.size) < scoring.FEWEST_RANKED
    if too_few or tally.counts.sum() < 2 * scoring.FEWEST_FITTED:
        return {}
    random = np.random.default_rng(0)
    weights = damped(tally.counts)

    def of_pairs(kept: np.ndarray) -> dict[str, np.ndarray]:
        own, counts = (tally.by_account(each * kept) for each in (weights, tally.counts))
        return {"pull": own / (own.sum() or np.nan), "responses_received": counts}

    splits = []
    for _ in range(_RESPONDER_SPLITS):
        in_first = (random.permutation(len(responders)) % 2 == 0)[responder]
        splits.append((of_pairs(in_first), of_pairs(~in_first)))
    return {
        name: Scored(
            scoring.over_periods([scoring.rank_correlation(a[name], b[name]) for a, b in splits]),
            community.size,
        )
        for name in splits[0][0]
    }


def _of_both_halves(community: Community, in_first: np.ndarray) -> list[dict[str, np.ndarray]]:
    """Pull and the plain count, from the responses that a mask keeps and from the others."""
    tallies = (
        Tally(select(community.targets, kept), community.size, community.step)
        for kept in (in_first, ~in_first)
    )
    return [{"pull": tally.shares, "responses_received": tally.received} for tally in tallies]
