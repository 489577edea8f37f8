"""An ellipse cut down around a unit ball, step by step, with the earlier ones left in outline."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.conditioning.roundness import PlaneRounding, PlaneStep
from sketchkit.checks import Array
from sketchkit.figures.conditioning.pointers import pointer
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.labels import Label
from sketchkit.figures.shared.layout import add_scrubber, margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREEN, GREY, RED, Look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import BACKDROP, RESULT, Trace, dots, outline

_GAP = np.full((1, 2), np.nan)
_CUT = Look(RED, "dash", "x")


def slack(rounding: PlaneRounding, cuts: int) -> float:
    """The factor by which the ellipse must shrink to fit in the ball, after so many cuts."""
    if cuts in (0, rounding.cuts):
        return rounding.last_ratio if cuts else rounding.first_ratio
    corners, sides = rounding.ball[:-1], np.diff(rounding.ball, axis=0)
    is_real = np.hypot(*sides.T) > 1e-9 * np.hypot(*corners.T)
    normals = sides[is_real, ::-1] * [1, -1]
    normals /= np.sum(normals * corners[is_real], axis=1, keepdims=True)
    return float((normals @ rounding.steps[cuts].ellipse.T).max())


def cuts_text(cuts: int) -> str:
    return "1 cut" if cuts == 1 else f"{cuts} cuts"


def _strip(step: PlaneStep) -> Array:
    """The two edges of the next cut, no longer than the ellipse is wide across them."""
    if step.slab is None:
        return _GAP
    middles, along = step.slab.mean(axis=1), np.diff(step.slab[0], axis=0)[0]
    along = along / np.hypot(*along)
    half = 1.1 * np.abs(step.ellipse @ along).max() * along
    return np.vstack([[middle - half, middle + half, *_GAP] for middle in middles])


def _traces(rounding: PlaneRounding, cuts: int) -> list[Trace]:
    step = rounding.steps[cuts]
    earlier = [part for past in rounding.steps[:cuts] for part in (past.ellipse, _GAP)]
    outside = np.vstack([step.probes[step.outside], _GAP])
    faint = {"line": Look(GREY, "dot").line(1.5), "meta": BACKDROP}
    return [
        outline("Earlier ellipses", Look(GREY), np.vstack([*earlier, _GAP])) | faint,
        outline("Ellipse", Look(GREEN), step.ellipse, fill=0.12, meta=RESULT),
        outline("Next cut", _CUT, _strip(step), line=_CUT.line(1.2), meta=BACKDROP),
        dots("Test points outside the ball", _CUT, *outside.T, hoverinfo="name", meta=BACKDROP),
    ]


def _words(rounding: PlaneRounding, cuts: int, reach: Array) -> list[Label]:
    def note(text: str, points: Array, side: str, colour: str) -> Label:
        corner = reach * [1 if "right" in side else -1, 1 if "top" in side else -1]
        nearest = points[np.argmin(np.sum((points - corner) ** 2, axis=1))]
        return pointer(text, nearest, corner.tolist(), side, colour)

    def sized(name: str, made: int, side: str, colour: str) -> Label:
        text = f"{name}:<br><b>{format_number(slack(rounding, made))}× too large</b>"
        text += f"<br>{rounding.steps[made].area:.1%} of the area" if made else ""
        return note(text, rounding.steps[made].ellipse, side, colour)

    step = rounding.steps[cuts]
    if step.slab is not None:
        ends = _strip(step)[[0, 1, 3, 4]]
        aside = note("test points × miss the<br>ball: cut to this strip", ends, "top right", RED)
    else:
        past = max(cuts - 1, 0)
        aside = sized(f"after {cuts_text(past)}", past, "top right", GREY)
    # Always four, since a frame changes annotations and cannot remove one.
    return [
        sized("first ellipse", 0, "top left", GREY if cuts else GREEN),
        note("<b>the shape to fit:</b><br>the unit ball", rounding.ball, "bottom left", BLUE),
        sized(f"after {cuts_text(cuts)}", cuts, "bottom right", GREEN) | {"visible": cuts > 0},
        aside | {"visible": cuts > 1 or step.slab is not None},
    ]


def rounding_figure(rounding: PlaneRounding, shown: int) -> go.Figure:
    """The ellipse after `shown` cuts. The slider shows the other steps."""
    wide, tall = np.abs(np.vstack([step.ellipse for step in rounding.steps])).max(axis=0)
    reach = np.array([max(1.15 * wide, 2 * tall), 1.25 * tall])
    frames: dict[str, Any] = {
        str(cuts): {
            "data": [{key: t[key] for key in ("type", "x", "y")} for t in _traces(rounding, cuts)],
            "traces": [0, 1, 2, 3],
            "layout": {"annotations": _words(rounding, cuts, reach)},
        }
        for cuts in range(rounding.cuts + 1)
    }
    across, up = ({"range": [-end, end], "constrain": "domain", "visible": False} for end in reach)
    ball = outline("Unit ball", Look(BLUE), rounding.ball, fill=0.6, meta=BACKDROP)
    figure = new_figure(
        [*_traces(rounding, shown), ball],
        xaxis=axis("", **across),
        yaxis=axis("", scaleanchor="x", **up),
        annotations=_words(rounding, shown, reach),
        height=440,
        showlegend=False,
        margin=margins(left=12, right=12, top=8, bottom=12),
    )
    if not rounding.cuts:
        return figure
    add_scrubber(figure, frames, title="Cuts so far:", active=shown)
    return figure.update_layout(sliders=[{"pad": {"t": 4}}], margin={"b": 84})  # no axis to clear
