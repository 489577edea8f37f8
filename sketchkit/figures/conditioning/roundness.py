"""Unit balls before and after conditioning."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.conditioning.roundness import BeforeAndAfter, circle
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import Plot, margins, new_figure, on_plot, side_by_side
from sketchkit.figures.shared.style import BLUE, GREEN, GREY, REFERENCE, Look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import Trace, outline

_BALL, _ROUNDED = Look(BLUE), Look(GREEN)
_MARGINS = margins(left=12, right=12, top=16, bottom=12)


def _curve(name: str, points: Array, look: Look, plot: int, **more: Any) -> Trace:
    return outline(name, look, points, **more) | on_plot(plot)


def _square(plot: int, title: str, reach: float) -> Plot:
    frame: dict[str, Any] = {"range": [-reach, reach], "constrain": "domain", "visible": False}
    return title, axis("", **frame), axis("", scaleanchor=on_plot(plot)["xaxis"], **frame)


def before_and_after_figure(balls: BeforeAndAfter) -> go.Figure:
    traces = [
        _curve("Unit ball of A", balls.before.curve, _BALL, 0, fill=0.25),
        _curve("Unit ball of U = AR⁻¹", balls.after.curve, _ROUNDED, 1, fill=0.25),
        _curve("Perfectly round", circle(), REFERENCE, 0),
        _curve("Perfectly round", circle(), REFERENCE, 1),
    ]
    layout = side_by_side(
        _square(0, "Before: the unit ball of A", 1.1), _square(1, "After conditioning", 1.1)
    )
    for plot, (section, look) in enumerate(((balls.before, _BALL), (balls.after, _ROUNDED))):
        words = f"<b>{format_number(section.ratio)}×</b> as long<br>as it is wide"
        is_thin = section.ratio > 3
        height = np.abs(section.curve[:, 1]).max() if is_thin else 0
        side = "above" if is_thin else ""
        layout["annotations"].append(label(words, 0, height, side, colour=look.colour, plot=plot))
    layout["annotations"].append(label("a perfect circle", 0, -0.88, "above", colour=GREY))
    return new_figure(traces, showlegend=False, margin=_MARGINS, **layout)
