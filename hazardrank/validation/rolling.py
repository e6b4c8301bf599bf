"""Rolling validation: rank the accounts before each of several periods, and score each ranking."""

import numpy as np

from hazardrank.base.times import Period, Step
from hazardrank.models import scoring
from hazardrank.models.community import Community
from hazardrank.models.scoring import Score, Scored
from hazardrank.validation.halves import in_half


def score(
    community: Community, held_out: list[Period], step: Step, measures: list[dict[str, np.ndarray]]
) -> dict[str, Scored]:
    """Each measure's mean rank correlation with the responses received.

    `measures` holds, for each period, the measures computed from the time before it.
    """
    received = [community.received(period) for period in held_out]
    return {
        name: _over_periods(
            community,
            held_out,
            step,
            scoring.over_periods(
                [
                    scoring.rank_correlation(known[name], outcome)
                    for known, outcome in zip(measures, received, strict=True)
                ]
            ),
        )
        for name in measures[0]
    }


def ceiling(community: Community, held_out: list[Period], step: Step) -> Scored:
    """What a measure that knew each account's rate would score, if those rates were steady.

    If the counts in a period's odd and even steps have correlation r, the whole period's counts
    have reliability 2r / (1 + r), by the Spearman-Brown formula. The ceiling is its square root.
    A period of a single step is halved by the next shorter step.
    """
    agreements = []
    for period in held_out:
        time, _, target = community.targets_in(period)
        odd = in_half(time, 1, step if period.until - period.since > step.seconds else step.finer)
        counts = (np.bincount(target[half], minlength=community.size) for half in (odd, ~odd))
        if not np.isnan((agreement := scoring.rank_correlation(*counts)).value):
            agreements.append(agreement)
    if not agreements:
        return Scored()
    value, *parts = (np.maximum(part, 0) for part in scoring.over_periods(agreements))
    roots = Score(*(np.sqrt(2 * r / (1 + r)) for r in (value, *parts)))
    return _over_periods(community, held_out, step, roots)


def _over_periods(community: Community, held_out: list[Period], step: Step, mean: Score) -> Scored:
    since, until = held_out[0]
    length = round((until - since) / step.seconds)
    return Scored(mean, community.size, step, since, len(held_out), length)
