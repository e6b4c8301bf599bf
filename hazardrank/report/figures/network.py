"""The network of who answers whom: drawn for a window, and measured step by step."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import Circle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from hazardrank.base.words import counted
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.accounts import AccountStyles
from hazardrank.report.figures.canvas import BLUE, Chart
from hazardrank.report.figures.positions import Positions, strong_ties
from hazardrank.report.figures.timeline import TimeAxis
from hazardrank.report.presentation import presentation_of
from hazardrank.report.results import Results, Window
from hazardrank.report.wording import listed

_MARGIN = 0.06
_NAMED, _LABEL_WIDTH = 10, 84
_STATISTICS = {
    "nodes": "Accounts that answer or are answered",
    "edges": "Pairs connected by a response",
    "reciprocity": "Share of pairs answered in return",
    "clustering": "Clustering coefficient",
}


def drawing(
    results: Results, styles: AccountStyles, window: Window, positions: Positions
) -> Chart | None:
    places, discs = positions
    every = results.within("responses", window.name)
    if every.empty:
        return None
    edges = strong_ties(results, places.index, window.name)
    nodes = results.in_order(window.name)
    nodes = nodes[nodes["account"].isin(places.index)].join(places, on="account")
    half_height = max(float((discs["y"].abs() + discs["radius"]).max()), 0.5) + _MARGIN
    [axes] = canvas.panels([(canvas.WIDTH - 10) * half_height / (1 + _MARGIN)])
    axes.set(xlim=(-1 - _MARGIN, 1 + _MARGIN), ylim=(-half_height, half_height))
    axes.set_axis_off()
    has_clusters = bool(discs.index.any())
    for disc in discs[discs.index > 0].itertuples():
        axes.add_artist(
            Circle((disc.x, disc.y), disc.radius, color="#f1f4f7", linewidth=0, zorder=0)
        )
    _draw_edges(axes, results, styles, edges, places)

    widest = min(17, 170 / len(nodes) ** 0.5)
    sizes = presentation_of(results.lead).mark_sizes(nodes)
    nodes = nodes.assign(area=np.maximum(widest**2 * (0.05 + 0.95 * sizes), 9))
    is_named = nodes["account"].isin(_named(results, window))
    top, rest = nodes[is_named], nodes[~is_named]
    styles.scatter(axes, rest["account"], rest["x"], rest["y"], rest["area"], tint=0.35)
    styles.scatter(axes, top["account"], top["x"], top["y"], top["area"], edge=canvas.INK)
    nodes, leaders = pd.concat([top, rest]), styles.names(top["account"], _LABEL_WIDTH)
    marks.legend(axes, styles.legend_entries(nodes["account"]))

    caption = (
        f"{'Each grey disc is a numbered cluster. ' if has_clusters else ''}A larger mark, nearer "
        f"the centre, means more {results.lead.in_prose}. A line joins accounts of which one "
        f"answered the other. Only each account’s strongest ties are drawn: {len(edges):,} of "
        f"{counted(len(every), 'pair')}."
    )
    if folded := len(results.groups) - len(nodes):
        caption += (
            f" Folded away: {counted(folded, 'account')} with few ties or a low rank, whose "
            "responses still count in the sizes of the marks."
        )
    chart = Chart(
        f"network-{window.slug}",
        axes,
        "Who answers whom",
        caption,
        f"A network of {counted(len(nodes), 'account')}. Named in it: {listed(leaders) or 'none'}.",
        canvas.positions(nodes["account"], nodes["x"], nodes["y"]),
    )
    numbers = [
        axes.text(
            disc.x - 0.8 * disc.radius, disc.y + 0.8 * disc.radius, str(disc.Index), weight="bold",
            color=canvas.MUTED, ha="center", va="center",
        )
        for disc in discs[discs.index > 0].itertuples()
    ]  # fmt: skip
    marks.label_points(chart, leaders, widest * 0.42, [text.get_position() for text in numbers])
    return chart


def statistics(results: Results) -> list[Chart]:
    """Two figures of two panels each: the size of each step's network, and its shape."""
    by_step, time = results["network_by_step"].set_index("since"), TimeAxis(results)
    if not by_step["edges"].any() or len(time) < 2:
        return []
    step, busiest = results.step_name, results.clock.during(results.step, by_step["edges"].idxmax())
    return [
        Chart(
            "network-size",
            _stacked(time, by_step[["nodes", "edges"]]),
            f"Size of the network, {step} by {step}",
            f"Each {step}’s responses make a network. Growth may only mean that older posts were "
            f"not collected. {time.caption}",
            f"Nodes and edges by {step}. The network was largest {busiest}.",
        ),
        Chart(
            "network-shape",
            _stacked(time, by_step[["reciprocity", "clustering"]]),
            f"Shape of the network, {step} by {step}",
            "Reciprocity is the share of pairs in which the answered account answered back that "
            f"{step}. Clustering is how often two of an account’s partners are also connected.",
            f"Reciprocity and clustering by {step}.",
        ),
    ]


def _named(results: Results, window: Window) -> pd.Series:
    """The window's first accounts, and the first of each cluster."""
    ranked = results.ranked(window.name)
    first_of_cluster = ranked.dropna(subset="cluster").drop_duplicates("cluster")
    return pd.concat([ranked.head(_NAMED), first_of_cluster.head(_NAMED)])["account"]


def _draw_edges(
    axes: Axes, results: Results, styles: AccountStyles, edges: pd.DataFrame, places: pd.DataFrame
) -> None:
    if edges.empty:
        return
    start, end = (places.loc[edges[column]].to_numpy() for column in ("responder", "target"))
    # The two directions of a pair bend to opposite sides.
    bend = (start + end) / 2 + (end - start) @ np.array([[0, -0.14], [0.14, 0]])
    curves = np.stack([start, bend, end], axis=1)
    strength = np.ceil(3 * np.sqrt(edges["responses"] / max(edges["responses"].max(), 9)))
    # One path for each colour and width draws far faster than one for each edge.
    own, other = (results.clusters[edges[end]].to_numpy() for end in ("responder", "target"))
    colours = np.where(own == other, styles.colours(edges["target"]), canvas.MUTED)
    groups = edges.groupby([strength.to_numpy(), colours]).indices
    codes = [Path.MOVETO, Path.CURVE3, Path.CURVE3]
    lines = PathCollection(
        [Path(curves[rows].reshape(-1, 2), codes * len(rows)) for rows in groups.values()],
        facecolors="none",
        edgecolors=[(colour, 0.1 + 0.14 * level) for level, colour in groups],
        linewidths=[0.15 + 0.2 * level**1.6 for level, _ in groups],
        transform=axes.transData,
    )
    axes.add_collection(lines, autolim=False)


def _stacked(time: TimeAxis, by_step: pd.DataFrame) -> Axes:
    values, means = time.placed(by_step), time.smoothed(by_step)
    for column, axes in zip(by_step, canvas.panels([68, 68]), strict=True):
        if means[column].count() < values[column].count():
            axes.plot(values[column], color="#b3d5e8", linewidth=0.6)
        axes.plot(means[column], color=BLUE, marker="o", markersize=2.6, mew=0, clip_on=False)
        axes.set_title(_STATISTICS[column], pad=7)
        axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], integer=True))
        axes.set_ylim(0, max(values[column].fillna(0).max() * 1.05, 0.1))
        axes.grid(axis="y")
        time.draw(axes)
        if column == by_step.columns[0]:
            axes.set(xticks=[], xlabel="")
    return axes
