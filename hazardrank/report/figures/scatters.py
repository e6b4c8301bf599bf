"""Figures with one mark per account."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hazardrank.base.words import counted, number
from hazardrank.demo.recovery import Recovery
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.accounts import AccountStyles
from hazardrank.report.figures.canvas import Chart
from hazardrank.report.results import Results


def xi_and_followers(results: Results, styles: AccountStyles) -> Chart | None:
    rows = results.ranked(by="xi")
    if rows.empty:
        return None
    axes = _scatter(
        styles, rows, "followers", "xi", "Followers in the community (log scale)", "Influence, Ξ"
    )
    fewest, most = rows["followers"].min(), rows["followers"].max()
    canvas.log_scale(axes, "x", fewest / 1.15, most * 1.15)
    beyond = rows["xi"] - np.log(rows["followers"])
    axes.plot([fewest, most], np.log([fewest, most]) + beyond.median(), **marks.GUIDE)
    chart = Chart(
        "xi-and-followers",
        axes,
        "Ξ against follower count",
        "If every follower counted the same, all accounts would lie on the dashed line. The "
        "distance from it is what the model adds to follower count. The farthest are named.",
        f"Ξ against followers for {counted(len(rows), 'account')}.",
        _by_interest(rows, "followers", "xi", abs(beyond - beyond.median())),
    )
    return _with_names(chart, styles)


def alpha_and_beta(results: Results, styles: AccountStyles) -> Chart | None:
    rows = results["parameters"].dropna(subset=["alpha", "beta"])
    if rows.empty or not results.counts["events"]:
        return None
    axes = _scatter(styles, rows, "alpha", "beta", "α, draws responses", "β, responds readily")
    both = rows[["alpha", "beta"]]
    unusual = (((both - both.median()) / both.std()) ** 2).sum(axis=1)
    chart = Chart(
        "alpha-and-beta",
        axes,
        "α against β",
        "When an account posts, each follower’s rate of responding changes with the poster’s α "
        "plus the follower’s β. Only differences between accounts have a meaning.",
        f"The two parameters of {counted(len(rows), 'account')}.",
        _by_interest(rows, "alpha", "beta", unusual),
    )
    return _with_names(chart, styles)


def observed_and_expected(results: Results, styles: AccountStyles) -> Chart | None:
    rows = results["account_fit"]
    if not rows["observed"].any():
        return None
    axes = _scatter(styles, rows, "expected", "observed", "Expected events", "Observed events")
    marks.diagonal(axes, rows[["expected", "observed"]])
    astray = int((rows["residual"].abs() > 2).sum())
    chart = Chart(
        "observed-and-expected",
        axes,
        "Responses made, by account",
        f"A model that fits puts accounts near the dashed line. {astray:,} of {len(rows):,} lie "
        "more than two standard deviations from it. By chance, about one in twenty would.",
        "Observed against expected events for each account.",
        _by_interest(rows, "expected", "observed", rows["residual"].abs()),
    )
    return _with_names(chart, styles)


def recovered(recovery: Recovery, styles: AccountStyles) -> list[Chart]:
    charts = []
    for score in recovery.scores.itertuples():
        rows = recovery.values[recovery.values["quantity"] == score.quantity]
        axes = _scatter(styles, rows, "true", "estimated", f"True {score.label}", "Estimate", 136)
        marks.diagonal(axes, rows[["true", "estimated"]])
        charts.append(
            Chart(
                f"recovery-{score.quantity.replace('_', '-')}",
                axes,
                score.label,
                f"Correlation {number(score.correlation, 2)}, slope {number(score.slope, 2)}, "
                f"typical error {number(score.rmse, 3)}.",
                f"Estimated against true {score.label}.",
                canvas.positions(rows["account"], rows["true"], rows["estimated"]),
            )
        )
    return charts


def _scatter(
    styles: AccountStyles,
    rows: pd.DataFrame,
    x: str,
    y: str,
    x_label: str,
    y_label: str,
    height: float = 186,
) -> Axes:
    axes = canvas.plot_area(height)
    area = 24 if len(rows) < 200 else 11 if len(rows) <= canvas.MOST_ACCOUNTS else 3
    styles.scatter(axes, rows["account"], rows[x], rows[y], area)
    axes.set(xlabel=x_label, ylabel=y_label)
    marks.legend(axes, styles.legend_entries(rows["account"]))
    return axes


def _by_interest(rows: pd.DataFrame, x: str, y: str, interest: pd.Series) -> pd.DataFrame:
    """The accounts' positions, the most interesting first."""
    rows = rows.iloc[np.argsort(-interest.fillna(0).to_numpy(), kind="stable")]
    return canvas.positions(rows["account"], rows[x], rows[y])


def _with_names(chart: Chart, styles: AccountStyles) -> Chart:
    """Label the first five of the chart's positions."""
    marks.label_points(chart, styles.names(chart.positions.index[:5]))
    return chart
