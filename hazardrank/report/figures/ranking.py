"""A window's top accounts by one measure, with intervals if the measure has them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from hazardrank.measures import Measure
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.accounts import AccountStyles
from hazardrank.report.figures.canvas import Chart
from hazardrank.report.presentation import presentation_of
from hazardrank.report.results import Results, Window
from hazardrank.report.wording import listed

_SHOWN = 20


def of(measure: Measure, results: Results, styles: AccountStyles, window: Window) -> Chart | None:
    top = results.ranked(window.name, measure.name).head(_SHOWN)
    if top.empty:
        return None
    shown = presentation_of(measure)
    figure = shown.figure(results)
    accounts, x, rows = top["account"], top[figure.column], np.arange(len(top))
    axes, high = canvas.row_area(len(top)), x
    if figure.interval:
        low, high = (top[end] for end in figure.interval)
        axes.hlines(rows, low, high, colors=styles.colours(accounts), linewidth=4, alpha=0.3)
    styles.scatter(axes, accounts, x, rows, 30)
    names = styles.names(accounts)
    marks.label_rows(axes, names)
    marks.legend(axes, styles.legend_entries(accounts))
    marks.row_values(axes, [shown.value(row) for row in top.itertuples()], measure.label)
    _set_scale(axes, figure.scale, high.fillna(x).max())
    axes.set_xlabel(figure.axis_label)
    return Chart(
        f"{figure.name}-{window.slug}",
        axes,
        figure.title,
        figure.caption,
        f"The top {len(top)} accounts by {measure.in_prose}, led by {listed(names[:3])}.",
        canvas.positions(accounts, x, rows),
    )


def _set_scale(axes: Axes, scale: str, largest: float) -> None:
    if scale == "rank":
        worst = max(largest, 2)
        ticks = MaxNLocator(6, steps=[1, 2, 5, 10], integer=True).tick_values(0, worst)
        axes.set_xticks([1, *(tick for tick in ticks if 1 < tick <= worst)])
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.set_xlim(1 - worst * 0.03, worst * 1.03)
    elif scale == "share":
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.set_xlim(0, largest * 1.03)
