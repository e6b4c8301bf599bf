"""Choose the time step of a study from its posts, and find the time that was observed."""

import numpy as np

from hazardrank.base.times import DAILY, DAY, HOURLY, STEPS, WEEK, Period, Step

# The automatic step is the longest one that gives this many steps with posts.
FEWEST_STEPS = 8
# In a gap at least this many posts are missing, judged by the rate on its quieter side.
_FEWEST_MISSING = 30
_MOST_STRAYS = 2


def choose_step(times: np.ndarray, asked: str = "auto") -> Step:
    """If every step is too long, use the hour, or the day if the posts have only a date."""
    if asked != "auto":
        return STEPS[asked]
    shortest = HOURLY if np.any(times % DAY) else DAILY
    return next((step for step in STEPS.values() if step.count(times) >= FEWEST_STEPS), shortest)


def span_of(times: np.ndarray, step: Step) -> Period:
    """The whole days that hold these times or, if the step is an hour, the whole hours."""
    unit = _unit(step)
    return Period(unit.floor(times.min()), unit.floor(times.max()) + unit.seconds)


def find_gaps(times: np.ndarray, period: Period, step: Step) -> list[Period]:
    """The stretches without posts that are too long for the posting rate before and after them.

    People rest at night and at weekends. So a gap lasts at least a day if the step is an hour, and
    otherwise at least a week. `times` are those of all posts within the period.
    """
    unit = _unit(step)
    shortest = round((DAY if unit == HOURLY else WEEK) / unit.seconds)
    starts = period.starts(unit)
    posts = np.bincount(((times - starts[0]) // unit.seconds).astype(int), minlength=len(starts))
    runs = np.flatnonzero(np.diff(posts == 0, prepend=False, append=False)).reshape(-1, 2)
    lengths = runs[:, 1] - runs[:, 0]
    # The posts missing from each run, at the rates on its quieter and its busier side. The rates
    # include empty days. Otherwise one busy day could make a quiet month look like a gap.
    fewest, most = np.zeros((2, len(runs)))
    for k, (first, end) in enumerate(runs):
        sides = posts[max(first - 4 * shortest, 0) : first], posts[end : end + 4 * shortest]
        missing = [side.mean() * min(end - first, 2 * shortest) for side in sides if len(side)]
        fewest[k], most[k] = min(missing), max(missing)
    is_gap = (lengths >= shortest) & (fewest >= _FEWEST_MISSING)
    # A stray post does not end a gap, so the empty run on its other side can be shorter.
    by_strays = np.diff(np.cumsum(posts)[runs[:, 0]]) <= _MOST_STRAYS
    beside_gap = np.zeros(len(runs), bool)
    beside_gap[1:] |= is_gap[:-1] & by_strays
    beside_gap[:-1] |= is_gap[1:] & by_strays
    is_gap |= beside_gap & (most >= _FEWEST_MISSING)
    return [
        Period(starts[first], starts[end - 1] + unit.seconds).within(period)
        for first, end in runs[is_gap]
    ]


def observed_seconds(period: Period, gaps: list[Period]) -> float:
    """The length of a period, minus the part of it that lies in gaps."""
    missed = (gap.within(period) for gap in gaps)
    return period.until - period.since - sum(until - since for since, until in missed)


def _unit(step: Step) -> Step:
    return HOURLY if step == HOURLY else DAILY
