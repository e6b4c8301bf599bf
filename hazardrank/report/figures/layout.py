"""Margins from the measured extent of a figure's text.

matplotlib's constrained layout keeps a figure's size and shrinks its panels, and measures
everything twice at each save. Here panels keep their height, the figure grows to hold the text
around them, and one measurement serves every format.
"""

import io

from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from hazardrank.report.figures.fonts import text_width

# All lengths are in points.
EDGE = 2
_GAP = 5
# Room for the stamp of a synthetic study.
_FOOT = 7
# A figure with no labels on its right still leaves room for half a mark.
_LEAST_RIGHT = 8


class Ruler(RendererSVG):
    """Tells matplotlib how much room text takes on the reader's screen. It draws nothing."""

    def __init__(self) -> None:
        super().__init__(1, 1, io.StringIO(), metadata={"Date": None})

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: object
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        # The font's ascent and descent are 0.76 and 0.24 of its size.
        return text_width(s, size, bold=prop.get_weight() == "bold"), size, 0.24 * size


def lay_out(figure: Figure) -> None:
    """Stack the figure's panels beneath its legend, as wide as their labels allow.

    Ticks, titles, and the texts and insets that belong to a panel are measured. Panels should
    start narrow, because widening a panel never makes a tick label stick out further.
    """
    ruler, width = Ruler(), figure.bbox.width
    left, right = float(EDGE), float(_LEAST_RIGHT)
    depth = EDGE + sum(legend.get_window_extent(ruler).height + _GAP for legend in figure.legends)
    spans = []
    for axes in figure.axes:
        inner = axes.bbox
        outer = axes.get_tightbbox(
            ruler, bbox_extra_artists=[*axes.texts, *axes.child_axes], for_layout_only=True
        )
        assert outer is not None
        left = max(left, inner.x0 - outer.x0 + EDGE)
        right = max(right, outer.x1 - inner.x1 + EDGE)
        spans.append((depth + outer.y1 - inner.y0, inner.height))
        depth += outer.height + _GAP
    height = depth - _GAP + _FOOT
    figure.set_size_inches(width / 72, height / 72)
    for axes, (foot, tall) in zip(figure.axes, spans, strict=True):
        axes.set_position(
            (left / width, 1 - foot / height, 1 - (left + right) / width, tall / height)
        )
        if axes.axison:
            _keep_x_label_inside(axes)
            _thin_x_ticks(axes)


def _keep_x_label_inside(axes: Axes) -> None:
    """Long names can leave a panel narrower than the label that is centred beneath it."""
    panel, half = axes.bbox, _width(axes.xaxis.label) / 2 + EDGE
    centre = min(max(panel.x0 + panel.width / 2, half), axes.figure.bbox.width - half)
    axes.xaxis.label.set_x((centre - panel.x0) / panel.width)


def _thin_x_ticks(axes: Axes) -> None:
    """Where tick labels would touch, keep every second, or third, and so on."""
    low, high = sorted(axes.get_xlim())
    places = axes.get_xticks()
    ticks = zip(places, axes.xaxis.get_major_ticks(len(places)), strict=True)
    shown = [
        (x, tick.label1) for x, tick in ticks if low <= x <= high and not tick.label1.get_rotation()
    ]
    centres = axes.get_xaxis_transform().transform([(x, 0) for x, _ in shown] or [(low, 0)])[:, 0]
    halves = [_width(label) / 2 for _, label in shown]

    def fits(step: int) -> bool:
        return all(
            abs(centres[i] - centres[i - step]) >= halves[i] + halves[i - step] + _GAP
            for i in range(step, len(shown), step)
        )

    step = next(step for step in range(1, len(shown) + 2) if fits(step))
    for index, (_, label) in enumerate(shown):
        if index % step:
            label.set_visible(False)


def _width(text: Text) -> float:
    return text_width(text.get_text(), text.get_fontproperties().get_size_in_points())
