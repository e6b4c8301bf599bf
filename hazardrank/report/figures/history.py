"""Ξ and pull over time: of the leaders, and of whichever account the reader picks."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hazardrank.base.times import WEEKLY
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.accounts import AccountStyles
from hazardrank.report.figures.canvas import FAINT, GRID, INK, Chart
from hazardrank.report.figures.marks import MARKER_STYLES, MarkerStyle
from hazardrank.report.figures.timeline import TimeAxis
from hazardrank.report.results import Results
from hazardrank.report.wording import MEASURES, listed

_FEWEST_RESPONSES = 10


class _Words(NamedTuple):
    axis: str
    remark: str


_WORDS = {
    "xi": _Words(
        "Influence, Ξ",
        "While an account has no collected post, Ξ is the log of its followers and lies flat.",
    ),
    "pull": _Words(
        "Pull, % of all",
        "Pull is counted afresh for each point. Points with very few responses are left out.",
    ),
}


def leaders(results: Results, styles: AccountStyles, measure: str) -> Chart | None:
    top = results.ranked(by=measure)["account"].head(5)
    time, values = _history(results, measure)
    values = values.reindex(columns=top).dropna(axis=1, how="all")
    if values.empty or len(time) < 2:
        return None
    names, axes = styles.names(values.columns), canvas.plot_area(172)
    for account, style in zip(values, MARKER_STYLES, strict=False):
        axes.plot(values[account], color=style.colour, marker=style.marker, markersize=2.6, mew=0)
    time.draw(axes, most_ticks=4)
    axes.set_ylabel(_WORDS[measure].axis)
    if measure == "pull":
        axes.set_ylim(bottom=0)
    marks.label_line_ends(axes, names, values.ffill().iloc[-1], MARKER_STYLES)
    return Chart(
        f"{measure}-over-time",
        axes,
        f"{MEASURES[measure]} of the whole period’s leaders",
        f"{time.caption} {_WORDS[measure].remark}",
        f"Lines over time for {listed(names)}.",
    )


def one_account(results: Results, measure: str) -> Chart | None:
    """The community's range, and where each account's line lies for the page's script to draw."""
    time, values = _history(results, measure)
    if not values.notna().any(axis=None) or len(time) < 2:
        return None
    axes = canvas.plot_area(142)
    low, middle, high = values.quantile([0.1, 0.5, 0.9], axis=1).to_numpy()
    axes.fill_between(values.index, low, high, color=GRID, linewidth=0)
    axes.plot(values.index, middle, color=FAINT, linewidth=0.9)
    time.draw(axes)
    least, most = values.min(axis=None), values.max(axis=None)
    if measure == "pull":
        # The square root gives room to small shares, and unlike the logarithm it can show zero.
        axes.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
        ticks = [tick for tick in (0, 1, 5, 10, 25, 50, 100) if tick <= most]
        axes.set(ylim=(0, most * 1.05), yticks=ticks)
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
    return Chart(
        f"{measure}-of-account",
        axes,
        f"Its {_WORDS[measure].axis.split(',')[0].lower()} over time",
        time.caption,
        f"One account’s {MEASURES[measure]} over time, against the community’s range.",
        lines=values.loc[:, values.columns.isin(results.page_accounts)],
    )


def _history(results: Results, measure: str) -> tuple[TimeAxis, pd.DataFrame]:
    """Points × accounts. The paper's measure is weekly, whatever the study's step."""
    if measure == "xi":
        time = TimeAxis(results, WEEKLY)
        weekly = results["weekly_influence"].pivot(index="week", columns="account", values="xi")
        return time, time.smoothed(weekly)
    time = TimeAxis(results)
    rows = results["timeline"]
    shares = rows.pivot(index="since", columns="account", values="pull_share")
    shares = shares.reindex(columns=results.groups.index).fillna(0)
    # A point's steps count by their responses. A point with very few would swamp the scale.
    responses = rows.groupby("since")["responses"].sum()
    mean = time.smoothed(responses.to_frame())["responses"]
    enough = mean.where(mean >= min(_FEWEST_RESPONSES, mean.median() / 2))
    return time, 100 * time.smoothed(shares.mul(responses, axis=0)).div(enough, axis=0)
