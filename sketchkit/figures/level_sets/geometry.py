"""Two unit balls in a plane, and the two directions in which they differ most."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.shared.unit_balls import UnitBalls
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import GREY, REFERENCE, Look, embedding_look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import BACKDROP, RESULT, marked_line, outline

_WIDEST = 6.0  # the view reaches at most this many times the radius of A's ball


def _pointer(text: str, point: Array, corner: Array, colour: str) -> dict[str, Any]:
    """Words in a corner of the view, where no two can meet, with a line to their mark."""
    side = "right" if corner[0] > 0 else "left"
    return {
        "text": text,
        "x": float(point[0]),
        "y": float(point[1]),
        "ax": float(corner[0]),
        "ay": float(corner[1]),
        "axref": "x",
        "ayref": "y",
        "xanchor": side,
        "yanchor": "top" if corner[1] > 0 else "bottom",
        "align": side,
        "arrowhead": 0,
        "arrowwidth": 1,
        "arrowcolor": colour,
    }


def _towards(points: Array, corner: Array) -> Array:
    """The point of a curve, or of its chords, that is nearest to a corner."""
    chords = np.diff(points, axis=0)
    along = np.sum((corner - points[:-1]) * chords, axis=1) / np.sum(chords**2, axis=1).clip(1e-300)
    nearest = points[:-1] + along.clip(0, 1)[:, None] * chords
    return np.asarray(nearest[np.argmin(np.sum((nearest - corner) ** 2, axis=1))])


def unit_balls_figure(balls: UnitBalls, embedding: str) -> go.Figure:
    look = Look(embedding_look(embedding).colour)  # dashes would hide the ball's corners
    within = balls.within
    own, other = np.abs(balls.original).max(axis=0), np.abs(balls.sketched).max(axis=0)
    drawn = np.clip(other, own, (2.5 if within.reason else _WIDEST) * own)
    reach = np.maximum(drawn * [1.1, 1.35], drawn.max() * np.array([1.15, 0.9]))
    level = "1" if balls.scale == 1 else format_number(balls.scale)
    is_cut = bool((other > reach).any())
    cut = "" if not is_cut else "<br>(it never ends)" if within.reason else "<br>(cut off)"
    traces = [
        outline("‖Ax‖ = 1", REFERENCE, balls.original, fill=0.14, meta=BACKDROP),
        outline(f"‖SAx‖ = {level}", look, balls.sketched, fill=0.14, meta=RESULT),
    ]
    left, right = reach * [-1, -1], reach * [1, -1]
    notes = [
        _pointer("<b>true</b><br>unit ball", _towards(balls.original, left), left, GREY),
        _pointer(
            f"<b>the sketch's</b><br>unit ball{cut}",
            _towards(balls.sketched, right),
            right,
            look.colour,
        )
        | {"font": {"color": look.colour}},
    ]
    for name, reaches, x, ratio, side in (
        ("most stretched", "sooner", within.x_high, within.high / balls.scale, -1),
        ("most shrunk", "later", within.x_low, within.low / balls.scale, 1),
    ):
        corner = reach * [side, 1]
        x = x if x @ corner > 0 else -x
        end = x / max(ratio, float(np.max(np.abs(x) / reach)))
        gap = marked_line(name, Look(look.colour), *np.transpose([x, end]), hoverinfo="name")
        traces.append(gap | {"line": look.line(4)})
        text = f"<b>lengths × {format_number(ratio)}</b>,<br>so 1 comes {reaches}"
        notes.append(_pointer(text, (x + end) / 2, corner, GREY))
    across, up = (
        {"range": [-end, end], "showgrid": False, "showticklabels": False, "zeroline": False}
        for end in reach
    )
    return new_figure(
        traces,
        xaxis=axis("Each curve: the x whose length is 1", **across),
        yaxis=axis("", scaleanchor="x", **up),
        annotations=notes,
        showlegend=False,
        margin=margins(left=24, top=12, bottom=36),
    )
