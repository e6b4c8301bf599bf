"""Ξ and pull over time: of the leaders, and of whichever account the reader picks."""

from math import isnan
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.canvas import FAINT, GRID, INK, WIDTH, Chart
from hazardrank.report.figures.marks import LOOKS, Cast, Look
from hazardrank.report.figures.timeline import resolution, smoothed, time_axis
from hazardrank.report.results import Results
from hazardrank.report.wording import MEASURES, listed


class _Words(NamedTuple):
    axis: str
    remark: str


_WORDS = {
    "xi": _Words(
        "Influence, Ξ",
        "While an account has no collected post, Ξ is the log of its followers and lies flat.",
    ),
    "pull": _Words("Pull, responses a week", "Pull rises and falls with the community’s activity."),
}


def leaders(results: Results, cast: Cast, measure: str) -> Chart | None:
    top = results.ranked(by=measure)["account"].head(5)
    values = _history(results, measure).reindex(columns=top).dropna(axis=1, how="all")
    if values.empty:
        return None
    names = [cast.names[account] for account in values]
    right = max(map(marks.text_width, names)) + 12
    axes = canvas.plot_area(200, top=8, right=right, bottom=20)
    for account, look in zip(values, LOOKS, strict=False):
        axes.plot(values[account], color=look.colour, marker=look.marker, markersize=2.6, mew=0)
    time_axis(axes, results.weeks, most=4)
    axes.set_ylabel(_WORDS[measure].axis)
    if measure == "pull":
        axes.set_ylim(bottom=0)
    _label_ends(axes, names, values.ffill().iloc[-1].to_numpy(), WIDTH - right)
    return Chart(
        f"{measure}-over-time",
        axes,
        f"{MEASURES[measure]} of the whole period’s leaders",
        f"{resolution(len(results.weeks))} {_WORDS[measure].remark}",
        f"Lines over time for {listed(names)}.",
    )


def one_account(results: Results, measure: str) -> Chart | None:
    """The community's range, and where each account's line lies for the page's script to draw."""
    values = _history(results, measure)
    if not values.notna().any(axis=None):
        return None
    axes = canvas.plot_area(180, bottom=20)
    low, middle, high = values.quantile([0.1, 0.5, 0.9], axis=1).to_numpy()
    axes.fill_between(values.index, low, high, color=GRID, linewidth=0)
    axes.plot(values.index, middle, color=FAINT, linewidth=0.9)
    time_axis(axes, results.weeks)
    least, most = values.min(axis=None), values.max(axis=None)
    if measure == "pull":
        least = max(least, most / 3000)
        canvas.log_scale(axes, "y", least / 1.2, most * 1.2)
    else:
        margin = 0.04 * (most - least) or 0.5
        axes.set_ylim(least - margin, most + margin)
    axes.set_ylabel(_WORDS[measure].axis)
    key = {"This account": Look(INK, "_"), "Median": Look(FAINT, "_")}
    marks.draw_key(axes, key | {"Middle 80% of accounts": Look("#d9dee4", "s")})
    return Chart(
        f"{measure}-of-account",
        axes,
        f"Its {_WORDS[measure].axis.split(',')[0].lower()} over time",
        resolution(len(results.weeks)),
        f"One account’s {MEASURES[measure]} over time, against the community’s range.",
        lines=_lines(axes, values.clip(least)),
    )


def _history(results: Results, measure: str) -> pd.DataFrame:
    weekly = results["weekly_influence"].pivot(index="week", columns="account", values=measure)
    return smoothed(weekly.reindex(results.weeks))


def _lines(axes: Axes, values: pd.DataFrame) -> dict[str, object]:
    x = canvas.in_points(axes, values.index, np.ones(len(values)))[:, 0]
    y = canvas.in_points(axes, np.zeros(values.size), values.to_numpy().ravel())[:, 1]
    from_top = (axes.figure.bbox.height - y).round(1).reshape(values.shape)
    from_top[values.isna()] = np.nan
    heights = [[None if isnan(y) else y for y in line] for line in from_top.T.tolist()]
    return {"x": x.round(1).tolist(), "y": dict(zip(values.columns, heights, strict=True))}


def _label_ends(axes: Axes, names: list[str], ends: np.ndarray, edge: float) -> None:
    """Name each line at its right end, pushing names apart where the lines end close together."""
    heights = canvas.in_points(axes, np.zeros(len(ends)), ends)[:, 1]
    order, gaps = np.argsort(heights, kind="stable"), 10.0 * np.arange(len(ends))
    spread = np.maximum.accumulate(heights[order] - gaps)
    spread = np.minimum(spread, axes.bbox.y1 - gaps[-1]) + gaps
    for line, y in zip(order, spread, strict=True):
        marks.draw_entry(axes, edge + 5, y, names[line], LOOKS[line], INK)
