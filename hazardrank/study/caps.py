"""Recognise timelines that were cut off at a cap, such as each account's latest 3,200 posts."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

# Timelines count as cut at the same cap if their lengths differ by at most this share.
_SPREAD = 0.05
_SMALLEST_CAP = 20
_FEWEST_CAPPED = 4
_LEAST_SHARE = 0.2
# The study keeps at least this much time, and its start is never moved by less than this.
_MONTH = timedelta(days=28)


class Cap(NamedTuple):
    posts: int
    # The first day of each timeline that reaches the cap, by account.
    starts: pd.Series
    timelines: int
    # The first Monday by which half of the capped timelines have begun.
    covered_from: date

    def moves(self, first_day: date) -> bool:
        return self.covered_from - first_day >= _MONTH


def find_cap(timelines: pd.DataFrame, last_day: date) -> Cap | None:
    """Find the cap, if there is one. `timelines` has the columns account, posts and first_day.

    People post in very different amounts. So if many timelines have the same length and few are
    longer, they were cut at that length. The busier the account, the later its timeline begins.
    """
    lengths = np.sort(timelines["posts"].to_numpy())
    if len(lengths) < _FEWEST_CAPPED:
        return None
    within = np.searchsorted(lengths, lengths * (1 + _SPREAD), "right") - np.arange(len(lengths))
    longer = len(lengths) - np.arange(len(lengths)) - within
    within[(lengths < _SMALLEST_CAP) | (4 * longer > within)] = 0
    shortest = int(within.argmax())
    if within[shortest] < max(_FEWEST_CAPPED, _LEAST_SHARE * len(lengths)):
        return None
    capped = timelines[timelines["posts"] >= lengths[shortest]].set_index("account")
    halfway = min(capped["first_day"].quantile(0.5, "lower").date(), last_day - _MONTH)
    monday = halfway + timedelta(days=-halfway.weekday() % 7)
    return Cap(int(capped["posts"].median()), capped["first_day"], len(lengths), monday)
