"""Rolling validation: rank the accounts afresh before each of several periods, and score that."""

from math import ceil

import numpy as np

from hazardrank.base.times import Period, Step
from hazardrank.prediction import scoring
from hazardrank.prediction.community import Community
from hazardrank.prediction.halves import in_half
from hazardrank.prediction.scoring import Score, Scored

_FEWEST_PERIODS, _MOST_PERIODS = 2, 6
# A period lasts the first of these numbers of steps that fits four times into half the study.
_LENGTHS, _FITS = (12, 8, 4, 2, 1), 4


def periods(community: Community, step: Step) -> list[Period]:
    """Two to six periods from the later half of the steps that hold responses, or else none.

    They lie on a fixed grid of the calendar, so most stay the same when a study grows by a step.
    One is passed over if less than half of it has gone by, or if it has too few responses.
    """
    time = community.targets.time
    numbers = np.unique(step.number(time)).astype(int)
    later = numbers[max(len(numbers) // 2, scoring.FEWEST_STEPS_FITTED) :]
    if not len(later) or community.size < scoring.FEWEST_RANKED:
        return []
    length = next((length for length in _LENGTHS if length * _FITS <= len(later)), 1)
    found = []
    for first in range(ceil(later[0] / length) * length, later[-1] - ceil(length / 2) + 2, length):
        period = Period(step.start(first), step.start(first + length))
        before, through = np.searchsorted(time, period)
        enough = before >= scoring.FEWEST_FITTED and through - before >= scoring.FEWEST_SCORED
        if enough and np.ptp(community.received(period)):
            found.append(period)
    return found[-_MOST_PERIODS:] if len(found) >= _FEWEST_PERIODS else []


def score(
    community: Community, held_out: list[Period], step: Step, measures: list[dict[str, np.ndarray]]
) -> dict[str, Scored]:
    """Each measure's mean rank correlation with the responses received.

    `measures` holds, for each period, what was made of the time before it.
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

    If the counts of a period's odd and even steps correlate r, those of the whole period have the
    reliability 2r / (1 + r), by Spearman and Brown's formula. The ceiling is its square root.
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
