"""Rolling validation: rank the accounts afresh before each of several periods, and score that."""

from math import ceil

import numpy as np

from hazardrank.prediction import scoring
from hazardrank.prediction.community import DAY, WEEK, Community, Period
from hazardrank.prediction.halves import in_half
from hazardrank.prediction.scoring import Score

FEWEST_PERIODS, _MOST_PERIODS = 2, 6
# A period lasts the first of these numbers of weeks that fits four times into half the study.
_WEEKS, _FITS = (12, 8, 4, 2, 1), 4
# The first serves where the earlier weeks are too few to choose.
_HALF_LIVES = np.array([30, 7, 14, 60, 90, 180, 365]) * DAY


def periods(community: Community) -> list[Period]:
    """Up to six periods from the later half of the weeks that the responses span.

    They lie on a fixed grid of the calendar, so most stay the same when a study grows by a week.
    One is passed over if less than half of it has gone by, or if it has too few responses.
    """
    time = community.targets.time
    if not len(time):
        return []
    first, end = int(time[0] // WEEK), int(time[-1] // WEEK) + 1
    middle = max((first + end) // 2, first + scoring.FEWEST_WEEKS_FITTED)
    weeks = next((weeks for weeks in _WEEKS if weeks * _FITS <= end - middle), 1)
    found = []
    for start in range(ceil(middle / weeks) * weeks, end - ceil(weeks / 2) + 1, weeks):
        period = Period(start * WEEK, (start + weeks) * WEEK)
        before, through = np.searchsorted(time, period)
        enough = before >= scoring.FEWEST_FITTED and through - before >= scoring.FEWEST_SCORED
        if enough and np.ptp(community.received(period)):
            found.append(period)
    return found[-_MOST_PERIODS:]


def faded_responses(past: Community) -> np.ndarray:
    """By account: responses received, fading by the half-life that did best within `past`."""
    totals = np.zeros(len(_HALF_LIVES))
    for period in periods(past):
        received = past.received(period)
        for k, half_life in enumerate(_HALF_LIVES):
            counts = _faded(past, period.since, half_life)
            totals[k] += np.nan_to_num(scoring.rank_correlation(counts, received).value)
    return _faded(past, past.period.until, _HALF_LIVES[np.argmax(totals.round(10))])


def score(
    community: Community, scored: list[Period], measures: list[dict[str, np.ndarray]]
) -> dict[str, Score]:
    """Each measure's mean rank correlation with the responses received, and the ceiling.

    `measures` holds, for each period, what was made of the weeks before it.
    """
    received = [community.received(period) for period in scored]
    scores = {
        name: scoring.over_periods(
            [
                scoring.rank_correlation(known[name], outcome)
                for known, outcome in zip(measures, received, strict=True)
            ]
        )
        for name in measures[0]
    }
    return scores | {"ceiling": ceiling(community, scored)}


def ceiling(community: Community, scored: list[Period]) -> Score:
    """What a measure that knew each account's true rate would score, given the counts' noise.

    If the counts of a period's odd and even weeks correlate r, those of the whole period have the
    reliability 2r / (1 + r), by Spearman and Brown's formula. The ceiling is its square root.
    A period of one week is halved into odd and even days.
    """
    time, _, target = community.targets
    agreements = []
    for since, until in scored:
        rows = slice(*np.searchsorted(time, (since, until)))
        odd = in_half(time[rows], 1, WEEK if until - since > WEEK else DAY)
        counts = (np.bincount(target[rows][half], minlength=community.size) for half in (odd, ~odd))
        if not np.isnan((agreement := scoring.rank_correlation(*counts)).value):
            agreements.append(agreement)
    if not agreements:
        return scoring.UNSCORED
    value, *parts = (np.maximum(part, 0) for part in scoring.over_periods(agreements))
    return Score(*(np.sqrt(2 * r / (1 + r)) for r in (value, *parts)))


def _faded(community: Community, moment: float, half_life: float) -> np.ndarray:
    time, _, target = community.targets
    earlier = slice(np.searchsorted(time, moment))
    return np.bincount(
        target[earlier], np.exp2((time[earlier] - moment) / half_life), community.size
    )
