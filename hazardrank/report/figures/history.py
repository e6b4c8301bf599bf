"""Ξ and pull over time: of the leaders, and of whichever account the reader picks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.canvas import GRID, INK, SMALL, WIDTH, Chart
from hazardrank.report.figures.marks import LOOKS, Cast, Look
from hazardrank.report.results import Results
from hazardrank.report.wording import listed

_AXIS = {"xi": "Ξ", "pull": "Pull, responses a week"}
_TITLE = {"xi": "Ξ", "pull": "Pull"}
_MOST_POINTS = 40
_BAND = "#d9dee4"


@dataclass(frozen=True)
class History:
    # A row for each run of `step` weeks, by its middle, and a column for each account.
    values: pd.DataFrame
    step: int

    @property
    def resolution(self) -> str:
        return "Each point is " + ("a week." if self.step == 1 else f"a mean of {self.step} weeks.")


def _history(results: Results, measure: str) -> History | None:
    weekly = results["weekly_influence"].pivot(index="week", columns="account", values=measure)
    if not weekly.notna().any(axis=None):
        return None
    weekly = weekly.reindex(results["weekly_network"]["week"])
    step = next((s for s in (1, 2, 4, 8, 13, 26) if len(weekly) / s <= _MOST_POINTS), 52)
    # Runs are counted back from the end, so that the latest point is a whole one.
    run = (np.arange(len(weekly)) - len(weekly)) // step
    middles = pd.Series(canvas.days(weekly.index)).groupby(run).mean()
    return History(weekly.groupby(run).mean().set_axis(middles), step)


def leaders(results: Results, cast: Cast, measure: str) -> Chart | None:
    if not (past := _history(results, measure)):
        return None
    accounts = list(results.ranked(by=measure)["account"].head(5))
    values = past.values[accounts].dropna(axis=1, how="all")
    if values.empty:
        return None
    names = [cast.names[account] for account in values]
    right = min(max(map(marks.text_width, names)), 120) + 12
    axes = canvas.plot_area(200, top=8, right=right, bottom=20)
    for account, look in zip(values, LOOKS, strict=False):
        axes.plot(values[account], color=look.colour, marker=look.marker, markersize=2.6, mew=0)
    canvas.time_axis(axes, results["weekly_network"]["week"], most=4)
    axes.set_ylabel(_AXIS[measure])
    if measure == "pull":
        axes.set_ylim(bottom=0)
    _label_ends(axes, names, values.ffill().iloc[-1].to_numpy(), WIDTH - right)
    return Chart(
        f"{measure}-over-time",
        axes,
        f"{_TITLE[measure]} of the leaders",
        f"The {len(names)} with the highest {_TITLE[measure].replace('P', 'p')} over the "
        f"whole period. {past.resolution}",
        f"Lines over time for {listed(names)}.",
    )


def one_account(results: Results, measure: str, account: str) -> Chart | None:
    """The community's range with one account's line, and where each other account's would lie."""
    if not (past := _history(results, measure)):
        return None
    values = past.values
    axes = canvas.plot_area(180, bottom=20)
    low, middle, high = values.quantile([0.1, 0.5, 0.9], axis=1).to_numpy()
    axes.fill_between(values.index, low, high, color=GRID, linewidth=0)
    axes.plot(values.index, middle, color=canvas.FAINT, linewidth=0.9)
    axes.plot(values[account], color=INK, linewidth=1.5, gid="picked")
    canvas.time_axis(axes, results["weekly_network"]["week"])
    least, most = values.min(axis=None), values.max(axis=None)
    if measure == "pull":
        least = max(least, most / 3000)
        canvas.log_scale(axes, "y", least / 1.2, most * 1.2)
    else:
        margin = 0.04 * (most - least) or 0.5
        axes.set_ylim(least - margin, most + margin)
    axes.set_ylabel(_AXIS[measure])
    key = {"This account": Look(INK, "_"), "Median": Look(canvas.FAINT, "_")}
    marks.draw_key(axes, key | {"Middle 80% of accounts": Look(_BAND, "s")})

    x = canvas.in_points(axes, values.index, np.full(len(values), most))[:, 0]
    y = canvas.in_points(axes, np.zeros(values.size), values.clip(least).to_numpy().ravel())[:, 1]
    y = pd.DataFrame((axes.figure.bbox.height - y).reshape(values.shape), columns=values.columns)
    lines = y.round(1).astype(object).where(values.notna().to_numpy(), None).to_dict("list")
    return Chart(
        f"{measure}-of-account",
        axes,
        f"{_TITLE[measure]} over time",
        past.resolution,
        f"One account’s {_TITLE[measure]} over time, against the community’s range.",
        lines={"x": x.round(1).tolist(), "y": lines},
    )


def _label_ends(axes: Axes, names: list[str], ends: np.ndarray, edge: float) -> None:
    """Name each line at its right end, pushing names apart where the lines end close together."""
    heights = canvas.in_points(axes, np.zeros(len(ends)), ends)[:, 1]
    order, gaps = np.argsort(heights, kind="stable"), 10.0 * np.arange(len(ends))
    spread = np.maximum.accumulate(heights[order] - gaps)
    spread = np.minimum(spread, axes.bbox.y1 - gaps[-1]) + gaps
    transform = marks.on_sheet(axes)
    for line, y in zip(order, spread, strict=True):
        colour, marker = LOOKS[line]
        axes.plot(
            edge + 5, y, color=colour, marker=marker, markersize=4.5, mew=0, transform=transform,
            clip_on=False, scalex=False, scaley=False,
        )  # fmt: skip
        axes.text(edge + 10, y - 2.8, names[line], size=SMALL, transform=transform)
