"""Recognise timelines that were cut to each account's latest so many posts."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

# Timelines count as cut at one cap when their lengths lie within this share of it.
_SPREAD = 0.05
_SMALLEST_CAP = 20
_FEWEST_CAPPED = 4
_LEAST_SHARE = 0.2
# A period shorter than this is of no use, and a start that moves less is not worth moving.
_MONTH = timedelta(days=28)


class Cap(NamedTuple):
    posts: int
    # The first day of each timeline that reaches the cap, by account.
    starts: pd.Series
    timelines: int
    # The Monday by which half of those have begun.
    covered_from: date

    def moves(self, first_day: date) -> bool:
        return self.covered_from - first_day >= _MONTH


def find_cap(timelines: pd.DataFrame, last_day: date) -> Cap | None:
    """`timelines` has account, posts and first_day.

    People post in very different amounts, so many timelines of one length, with few longer, were
    cut there. The busier the account, the later such a timeline begins.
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
