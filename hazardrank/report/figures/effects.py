"""The figure of why accounts are answered."""

import numpy as np

from hazardrank.base.words import counted
from hazardrank.report import effects
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.canvas import BLUE, FAINT, MUTED, Chart
from hazardrank.report.figures.marks import MarkerStyle
from hazardrank.report.results import Results

# The axis stops here, so that one wild interval cannot squeeze the others.
_FARTHEST = 1e6


def odds_ratios(results: Results) -> Chart | None:
    rows = effects.odds_ratios(results).dropna(subset="estimate")
    if rows.empty:
        return None
    columns = ["net_ratio", "net_low", "net_high", "ratio"]
    net, low, high, plain = ends = rows[columns].clip(1 / _FARTHEST, _FARTHEST).to_numpy().T
    axes, places = canvas.row_area(len(rows), 19), np.arange(len(rows))
    colours = np.where((low > 1) | (high < 1), BLUE, MUTED)
    axes.axvline(1, **marks.GUIDE)
    axes.scatter(plain, places, s=12, c=FAINT, marker="D", linewidths=0, zorder=2)
    axes.hlines(places, low, high, colors=colours.tolist(), linewidth=1.2)
    axes.scatter(net, places, s=14, c=colours, linewidths=0, zorder=3)
    least, most = min(np.nanmin(ends), 1), max(np.nanmax(ends), 1)
    margin = max((most / least) ** 0.06, 1.02)
    canvas.log_scale(axes, "x", least / margin, most * margin)
    marks.label_rows(axes, [marks.shortened(term, 130) for term in rows["term"]])
    marks.row_values(axes, [effects.ratio(value) for value in rows["net_ratio"]], "Net")
    entries = {
        "Net of popularity": MarkerStyle(BLUE, "o"),
        "Plain association": MarkerStyle(FAINT, "D"),
    }
    marks.legend(axes, entries)
    axes.set_xlabel("Odds ratio; net with 95% interval")
    return Chart(
        "effects",
        axes,
        effects.TITLE,
        "The factor by which one unit of each term multiplies the odds of being answered. A term "
        "with no effect lies on the dashed line. An interval that crosses that line is grey.",
        f"Odds ratios of {counted(len(rows), 'term')}. The sentences beside it give each one.",
    )
