"""Write the simulations' files, and summarise the results in a few lines."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from hazardrank.base.publish import replacing
from hazardrank.report.figures import canvas, fonts, svg
from hazardrank.simulation.tables import mean_errors

_CLAIMED_ERROR = 0.10
_COLOURS = [canvas.BLUE, canvas.ORANGE, canvas.GREEN, canvas.RED, canvas.PURPLE, canvas.SKY]
_PANELS = {
    "omega_rmse": "Ω: root mean square error",
    "xi_rmse": "Ξ: root mean square error",
    "omega_relative": "Ω: relative error",
    "xi_relative": "Ξ: relative error",
}


def write(
    folder: Path, errors: pd.DataFrame, example: pd.DataFrame, coverage: pd.DataFrame
) -> None:
    means = mean_errors(errors)
    tables = {"replicates": errors, "errors": means, "example": example, "coverage": coverage}
    with replacing(folder) as draft, canvas.house_style():
        for name, table in tables.items():
            table.to_csv(draft / f"{name}.csv", index=False)
        figures = {"errors": _errors_figure(means), "example": _example_figure(example)}
        drawings = {name: svg.render(figure, name) for name, figure in figures.items()}
        font = fonts.font_faces(drawings.values())
        for name, drawing in drawings.items():
            (draft / f"{name}.svg").write_text(svg.standalone(drawing, font), encoding="utf-8")


def summary(errors: pd.DataFrame, example: pd.DataFrame, coverage: pd.DataFrame) -> list[str]:
    means, unpopular = mean_errors(errors), next(example.query("account == 2").itertuples())
    within = (means["xi_relative"] < _CLAIMED_ERROR).sum()
    return [
        "accounts  topics  error of Ω  error of Ξ  topics capped  fits converged",
        *(
            f"{row.accounts:8}{row.topics:8}{row.omega_relative:12.1%}{row.xi_relative:12.1%}"
            f"{row.capped:15.0%}{row.converged:16.0%}"
            for row in means.itertuples()
        ),
        f"The mean relative error of Ξ is under {_CLAIMED_ERROR:.0%}, as the paper claims, "
        f"in {within} of these {len(means)}.",
        "",
        f"Of ten accounts, the unpopular one ranks {unpopular.rank} by Ξ and "
        f"{unpopular.pagerank_rank} by PageRank.",
        "",
        f"{'95% intervals that hold the truth':40}{'Ξ':>7}{'rank':>8}",
        *(f"{row.design:40}{row.xi:7.1%}{row.rank:8.1%}" for row in coverage.itertuples()),
    ]


def _errors_figure(means: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7, 5), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True)
    for axes, (column, title) in zip(panels.flat, _PANELS.items(), strict=True):
        axes.set_prop_cycle(color=_COLOURS, marker=list("os^Dv*"))
        for accounts, rows in means.groupby("accounts"):
            axes.plot(rows["topics"], rows[column], markersize=4, label=f"{accounts} accounts")
        axes.set_title(title)
        axes.set_xticks(means["topics"].unique())
        axes.grid(axis="y")
    claim = {"color": canvas.MUTED, "linestyle": "--", "linewidth": 0.8}
    panels[1, 1].axhline(_CLAIMED_ERROR, label="the paper's claim", **claim)
    for axes in panels.flat:
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    for axes in panels[1]:
        axes.set_xlabel("Topics")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    handles, labels = panels[1, 1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4)
    return figure


def _example_figure(example: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7, 2.5), layout="constrained")
    colours = [canvas.RED if account == 2 else canvas.BLUE for account in example["account"]]
    panels = figure.subplots(1, 2)
    for axes, column, title in zip(
        panels, ("pagerank", "xi"), ("PageRank", "Influence, Ξ"), strict=True
    ):
        axes.bar(example["account"], example[column], color=colours)
        axes.set_title(title)
        axes.set(xticks=example["account"], xlabel="Account (2 is the unpopular one)")
        axes.grid(axis="y")
    return figure
