"""Who leads a window: ranks by Ξ, and pull, each with its interval."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from hazardrank.base.words import number
from hazardrank.measures import Measure
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.accounts import AccountStyles
from hazardrank.report.figures.canvas import Chart
from hazardrank.report.results import Results, Window
from hazardrank.report.wording import listed, pull_share

_SHOWN = 20


def of(measure: Measure, results: Results, styles: AccountStyles, window: Window) -> Chart | None:
    return {"xi": _ranks, "pull": _pulls}[measure.name](results, styles, window)


def _ranks(results: Results, styles: AccountStyles, window: Window) -> Chart | None:
    top = results.ranked(window.name, "xi").head(_SHOWN)
    top = top.assign(xi=top["xi_pooled"], rank=top["rank_pooled"])
    if top.empty:
        return None
    axes = _intervals(styles, top, "rank", "rank_low", "rank_high")
    marks.row_values(axes, [number(value, 2) for value in top["xi"]], "Ξ")
    worst = max(top["rank_high"].fillna(top["rank"]).max(), 2)
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10], integer=True).tick_values(0, worst)
    axes.set_xticks([1, *(tick for tick in ticks if 1 < tick <= worst)])
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set(xlim=(1 - worst * 0.03, worst * 1.03), xlabel="Rank by Ξ, with 95% interval")
    return Chart(
        f"ranks-{window.slug}",
        axes,
        "Rank by influence, Ξ",
        "Ξ adds up how much an account’s posting changes its followers’ rate of responding. "
        "A bar covers the ranks that the data allow."
        + " Ξ and its rank are pooled over the topics’ random seeds."
        * results.is_pooled,
        f"The top {len(top)} ranks with intervals, led by {_leaders(styles, top)}.",
        canvas.positions(top["account"], top["rank"], np.arange(len(top))),
    )


def _pulls(results: Results, styles: AccountStyles, window: Window) -> Chart | None:
    top = results.ranked(window.name, "pull").head(_SHOWN)
    if top.empty:
        return None
    axes = _intervals(styles, top, "pull_share", "pull_share_low", "pull_share_high")
    marks.row_values(axes, [pull_share(share) for share in top["pull_share"]], "Pull")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    most = top["pull_share_high"].max()
    axes.set(xlim=(0, most * 1.03), xlabel="Share of all pull, with 95% interval")
    return Chart(
        f"pull-{window.slug}",
        axes,
        "Rank by pull",
        "Pull counts the accounts that answer. One response from an account counts as 1, three as "
        "2, and seven as 3. It is hazardrank’s addition to the paper’s method.",
        f"The top {len(top)} accounts by pull with intervals, led by {_leaders(styles, top)}.",
        canvas.positions(top["account"], top["pull_share"], np.arange(len(top))),
    )


def _intervals(styles: AccountStyles, top: pd.DataFrame, x: str, low: str, high: str) -> Axes:
    accounts, rows = top["account"], np.arange(len(top))
    axes = canvas.row_area(len(top))
    axes.hlines(rows, top[low], top[high], colors=styles.colours(accounts), linewidth=4, alpha=0.3)
    styles.scatter(axes, accounts, top[x], rows, 30)
    marks.label_rows(axes, styles.names(accounts))
    marks.legend(axes, styles.legend_entries(accounts))
    return axes


def _leaders(styles: AccountStyles, top: pd.DataFrame) -> str:
    return listed(styles.names(top["account"].head(3)))
