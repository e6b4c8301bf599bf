"""Time along the x axis, as days since 1970."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

_MOST_POINTS = 40


def days(dates: ArrayLike) -> np.ndarray:
    return np.asarray(dates, dtype="datetime64[D]").astype(float)


def time_axis(axes: Axes, weeks: pd.Series, most: int = 6) -> None:
    """Span these Mondays, with ticks at years, months or weeks."""
    first, last = weeks.min(), weeks.max()
    for frequency, spelling in (("YS", "%Y"), ("MS", "%b %Y"), ("W-MON", "%d %b")):
        ticks = pd.date_range(first, last, freq=frequency)
        ticks = ticks[:: -(-len(ticks) // most) or 1]
        labels = [label.lstrip("0") for label in ticks.strftime(spelling)]
        if len(ticks) >= 3:
            break
    axes.set_xticks(days(ticks), labels)
    axes.set_xlim(*days([first, last]) + np.array([-3.5, 3.5]))


def run_length(weeks: int) -> int:
    """How many weeks go into one point, so that a line of them can be read."""
    return next((step for step in (1, 2, 4, 8, 13, 26) if weeks / step <= _MOST_POINTS), 52)


def smoothed(weekly: pd.DataFrame) -> pd.DataFrame:
    """The means of runs of weeks, each at its middle. `weekly` has a row for every Monday."""
    # Runs are counted back from the end, so that the latest is a whole one.
    run = np.arange(-len(weekly), 0) // run_length(len(weekly))
    return weekly.groupby(run).mean().set_axis(pd.Series(days(weekly.index)).groupby(run).mean())


def resolution(weeks: int) -> str:
    step = run_length(weeks)
    return "Each point is a week." if step == 1 else f"Each point is a mean of {step} weeks."
