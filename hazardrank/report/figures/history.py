"""Ξ and pull over time: of the leaders, and of whichever account the reader picks."""

from typing import NamedTuple

import pandas as pd

from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.accounts import AccountStyles
from hazardrank.report.figures.canvas import FAINT, GRID, INK, Chart
from hazardrank.report.figures.marks import MARKER_STYLES, MarkerStyle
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
    "pull": _Words(
        "Pull, responses a week",
        "Pull rises and falls with the community’s activity, and with how much was collected.",
    ),
}


def leaders(results: Results, styles: AccountStyles, measure: str) -> Chart | None:
    top = results.ranked(by=measure)["account"].head(5)
    values = _history(results, measure).reindex(columns=top).dropna(axis=1, how="all")
    if values.empty:
        return None
    names, axes = styles.names(values.columns), canvas.plot_area(172)
    for account, style in zip(values, MARKER_STYLES, strict=False):
        axes.plot(values[account], color=style.colour, marker=style.marker, markersize=2.6, mew=0)
    time_axis(axes, results.weeks, most=4)
    axes.set_ylabel(_WORDS[measure].axis)
    if measure == "pull":
        axes.set_ylim(bottom=0)
    marks.label_line_ends(axes, names, values.ffill().iloc[-1], MARKER_STYLES)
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
    axes = canvas.plot_area(142)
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
    entries = {
        "This account": MarkerStyle(INK, "_"),
        "Median": MarkerStyle(FAINT, "_"),
        "Middle 80% of accounts": MarkerStyle("#d9dee4", "s"),
    }
    marks.legend(axes, entries)
    values = values.loc[:, values.columns.isin(results.page_accounts)]
    return Chart(
        f"{measure}-of-account",
        axes,
        f"Its {_WORDS[measure].axis.split(',')[0].lower()} over time",
        resolution(len(results.weeks)),
        f"One account’s {MEASURES[measure]} over time, against the community’s range.",
        lines=values.clip(least),
    )


def _history(results: Results, measure: str) -> pd.DataFrame:
    weekly = results["weekly_influence"].pivot(index="week", columns="account", values=measure)
    return smoothed(results.without_gaps(weekly))
