"""Who leads a window: ranks by Ξ, and pull, each with its interval."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.canvas import MUTED, SMALL, WIDTH, Chart
from hazardrank.report.figures.marks import Cast
from hazardrank.report.results import Results, Window
from hazardrank.report.wording import MEASURES, listed, number

_SHOWN = 20


def ranks(results: Results, cast: Cast, window: Window) -> Chart | None:
    top = results.ranked(window.name).head(_SHOWN)
    if top.empty:
        return None
    axes = _intervals(cast, top, "rank", "rank_low", "rank_high", figure="xi")
    worst = max(top["rank_high"].fillna(top["rank"]).max(), 2)
    step = next(s for s in (1, 2, 5, 10, 20, 50, 100, 200, 500, worst) if worst / s <= 6)
    axes.set_xticks([1, *np.arange(max(step, 2), worst + 1, step)])
    axes.set(xlim=(1 - worst * 0.03, worst * 1.03), xlabel="Rank by Ξ, with 95% interval")
    return Chart(
        f"ranks-{window.slug}",
        axes,
        "Rank by influence, Ξ",
        "Ξ adds up how much an account’s posting changes its followers’ rate of responding. "
        "A bar covers the ranks that the data allow.",
        f"The top {len(top)} ranks with intervals, led by {_leaders(cast, top)}.",
        canvas.spots(axes, top["account"], top["rank"], np.arange(len(top))),
    )


def pulls(results: Results, cast: Cast, window: Window) -> Chart | None:
    top = results.ranked(window.name, "pull").head(_SHOWN)
    if top.empty:
        return None
    axes = _intervals(cast, top, "pull", "pull_low", "pull_high", figure="pull")
    most = top["pull_high"].fillna(top["pull"]).max()
    axes.set(xlim=(0, most * 1.03), xlabel="Responses a week, with 95% interval")
    return Chart(
        f"pull-{window.slug}",
        axes,
        "Rank by pull",
        "Pull is the number of responses that an account can expect from the community in a week. "
        "Unlike Ξ, it uses whom each response names. It is hazardrank’s addition to the method.",
        f"The top {len(top)} accounts by pull with intervals, led by {_leaders(cast, top)}.",
        canvas.spots(axes, top["account"], top["pull"], np.arange(len(top))),
    )


def _intervals(cast: Cast, top: pd.DataFrame, x: str, low: str, high: str, figure: str) -> Axes:
    accounts, rows = top["account"], np.arange(len(top))
    names, key = [cast.names[account] for account in accounts], cast.key(accounts)
    left = max(marks.text_width(name, 8.5) for name in names) + 8
    above = marks.key_height(key) + 4
    axes = canvas.panel(canvas.sheet(above + 13 * len(top) + 36), left, above, 30, 32)
    axes.grid(axis="x")
    axes.hlines(rows, top[low], top[high], colors=cast.colours(accounts), linewidth=4, alpha=0.3)
    cast.scatter(axes, accounts, top[x], rows, 30)
    marks.label_rows(axes, names, left - 6)
    values = [number(value, 2 if abs(value) < 100 else 0) for value in top[figure]]
    marks.label_rows(axes, values, WIDTH - 2, color=MUTED, size=SMALL)
    marks.draw_key(axes, key)
    heading = WIDTH - 2, axes.bbox.y1 + 1, MEASURES[figure]
    axes.text(*heading, ha="right", size=SMALL, color=MUTED, transform=marks.on_sheet(axes))
    return axes


def _leaders(cast: Cast, top: pd.DataFrame) -> str:
    return listed([cast.names[account] for account in top["account"].head(3)])
