"""Figures with one mark an account."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hazardrank.base.words import counted
from hazardrank.demo.recovery import Recovery
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.canvas import Chart
from hazardrank.report.figures.marks import Cast
from hazardrank.report.results import Results
from hazardrank.report.wording import number


def xi_and_followers(results: Results, cast: Cast) -> Chart | None:
    rows = results.ranked()
    if rows.empty:
        return None
    axes = _scatter(
        cast, rows, "followers", "xi", "Followers in the community (log scale)", "Influence, Ξ"
    )
    fewest, most = rows["followers"].min(), rows["followers"].max()
    canvas.log_scale(axes, "x", fewest / 1.15, most * 1.15)
    beyond = rows["xi"] - np.log(rows["followers"])
    axes.plot([fewest, most], np.log([fewest, most]) + beyond.median(), **marks.GUIDE)
    return Chart(
        "xi-and-followers",
        axes,
        "Ξ against follower count",
        "If every follower counted the same, all accounts would lie on the dashed line. Distance "
        "from it is what the model adds to a count, and the farthest are named.",
        f"Ξ against followers for {counted(len(rows), 'account')}.",
        _name(axes, cast, rows, "followers", "xi", abs(beyond - beyond.median())),
    )


def alpha_and_beta(results: Results, cast: Cast) -> Chart | None:
    rows = results["parameters"].dropna(subset=["alpha", "beta"])
    if rows.empty or not results.counts["events"]:
        return None
    axes = _scatter(cast, rows, "alpha", "beta", "α, draws responses", "β, responds readily")
    both = rows[["alpha", "beta"]]
    unusual = (((both - both.median()) / both.std()) ** 2).sum(axis=1)
    return Chart(
        "alpha-and-beta",
        axes,
        "α against β",
        "When an account posts, each follower’s rate of responding changes with the poster’s α "
        "plus the follower’s β. Only differences between accounts have a meaning.",
        f"The two parameters of {counted(len(rows), 'account')}.",
        _name(axes, cast, rows, "alpha", "beta", unusual),
    )


def observed_and_expected(results: Results, cast: Cast) -> Chart | None:
    rows = results["account_fit"]
    if not rows["observed"].any():
        return None
    axes = _scatter(cast, rows, "expected", "observed", "Expected events", "Observed events")
    marks.diagonal(axes, rows[["expected", "observed"]])
    astray = int((rows["residual"].abs() > 2).sum())
    return Chart(
        "observed-and-expected",
        axes,
        "Responses made, by account",
        f"A model that fits puts accounts near the dashed line. {astray:,} of {len(rows):,} lie "
        "over two standard deviations from it, where chance would put about one in twenty.",
        "Observed against expected events for each account.",
        _name(axes, cast, rows, "expected", "observed", rows["residual"].abs()),
    )


def recovered(recovery: Recovery, cast: Cast) -> list[Chart]:
    charts = []
    for score in recovery.scores.itertuples():
        rows = recovery.values[recovery.values["quantity"] == score.quantity]
        axes = _scatter(cast, rows, "true", "estimated", f"True {score.label}", "Estimate", 190)
        marks.diagonal(axes, rows[["true", "estimated"]])
        charts.append(
            Chart(
                f"recovery-{score.quantity.replace('_', '-')}",
                axes,
                score.label,
                f"Correlation {number(score.correlation, 2)}, slope {number(score.slope, 2)}, "
                f"typical error {number(score.rmse, 3)}.",
                f"Estimated against true {score.label}.",
                canvas.spots(axes, rows["account"], rows["true"], rows["estimated"]),
            )
        )
    return charts


def _scatter(
    cast: Cast, rows: pd.DataFrame, x: str, y: str, x_label: str, y_label: str, height: float = 240
) -> Axes:
    key = cast.key(rows["account"])
    axes = canvas.plot_area(height, left=42, top=marks.key_height(key) + 2)
    cast.scatter(axes, rows["account"], rows[x], rows[y], 24 if len(rows) < 200 else 11)
    axes.set(xlabel=x_label, ylabel=y_label)
    marks.draw_key(axes, key)
    return axes


def _name(
    axes: Axes, cast: Cast, rows: pd.DataFrame, x: str, y: str, interest: pd.Series
) -> dict[str, list[float]]:
    """Label the five most interesting, and return where all are."""
    chosen = np.argsort(-interest.fillna(0).to_numpy(), kind="stable")[:5]
    labels = {int(row): cast.names[rows["account"].iloc[row]] for row in chosen}
    marks.label_points(axes, canvas.in_points(axes, rows[x], rows[y]), labels)
    return canvas.spots(axes, rows["account"], rows[x], rows[y])
