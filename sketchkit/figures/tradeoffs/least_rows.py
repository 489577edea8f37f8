"""The error falling to a target as rows are added, and where each embedding meets it."""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.tradeoffs.rows_needed import Need, epsilon_of
from sketchkit.figures.shared.axes import log_axis, log_range, plain_ticks, round_ticks
from sketchkit.figures.shared.guides import guide_line, shaded_band
from sketchkit.figures.shared.labels import ShelvedAxis, label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.overlays import overlay_looks
from sketchkit.figures.shared.style import GREEN
from sketchkit.figures.shared.traces import curve, dots, marked_line

_TITLES = {
    "lengths": "Worst error in a length, ε",
    "distortion": "Distortion κ",
    "regression": "Excess loss of the fit",
}
_LINE_PIXELS = 18


def rows_text(need: Need) -> str:
    if need.basis is None:
        return "searching…"
    if need.failed_at:
        return f"over {need.failed_at:,}"
    if math.isinf(need.rows):
        return f"none up to {need.rungs[-1]:,}"
    return f"{'' if need.basis == 'measured' else 'about '}{need.rows:,.0f}"


def _answer(name: str, need: Need) -> str:
    if math.isinf(need.rows):
        return f"{EMBEDDINGS[name].label}: {rows_text(need)}{' rows' * bool(need.basis)}"
    guess = ", extrapolated" * (need.basis == "extrapolated")
    return f"{EMBEDDINGS[name].label}: <b>{rows_text(need)} rows</b>{guess}"


def least_rows_figure(needs: Mapping[str, Need], aim: str, target: float, goal: str) -> go.Figure:
    """`target` is a κ or an excess loss; where `aim` is "lengths", each κ is drawn as its ε."""
    drawn = epsilon_of if aim == "lengths" else float
    level = drawn(target)
    errors = {name: [drawn(error) for error in need.errors] for name, need in needs.items()}
    room = max(level / 1.6, 1.0) if aim == "distortion" else level / 1.6
    heights = np.concatenate([[level, room], *errors.values()])
    scale = ShelvedAxis(np.where(heights < 1e-9, 0, heights))
    rows = [r for need in needs.values() for r in (*need.rungs, need.rows)]
    span = log_range(rows, below=0.04, above=0.06)
    low, high = scale.limits
    low -= 0.06 * (high - low)  # room for the target's name
    traces, notes = [], [label(f"Target: {goal}", span[0], low, "above right")]
    for index, (name, look) in enumerate(overlay_looks(list(needs)).items()):
        need, group = needs[name], {"legendgroup": name}
        y = scale.placed([error * (error >= 1e-9) for error in errors[name]])
        traces.append(marked_line(EMBEDDINGS[name].label, look, need.rungs, y, **group))
        corner = {"xref": "x domain", "yref": "y domain", "xanchor": "right", "yanchor": "top"}
        down = {"yshift": -_LINE_PIXELS * index}
        notes.append(label(_answer(name, need), 1, 1, colour=look.colour) | corner | down)
        if math.isinf(need.rows):
            continue
        if need.basis == "extrapolated":
            onward = curve("Extrapolated", look, [need.rungs[-1], need.rows], [y[-1], level])
            traces.append(onward | {"line": look.line(1.5) | {"dash": "dot"}} | group)
        height = y[-1] if need.basis == "measured" else level
        star = dots(f"{name}, answer", look, [need.rows], [height], **group)
        symbol = "star-open" if need.basis == "extrapolated" else "star"
        traces.append(star | {"marker": look.marker(20) | {"symbol": symbol}})
    y_axis = scale.axis(f"{_TITLES[aim]}<br>(9 draws in 10)", percent=aim != "distortion")
    y_axis["range"] = [low, high + 0.09 * len(needs) * (high - low)]  # room for the answers
    return new_figure(
        traces,
        xaxis=log_axis("Rows kept, r", span, **plain_ticks(round_ticks(*span, most=6))),
        yaxis=y_axis,
        shapes=[shaded_band("y", 10**low, level, GREEN), guide_line("y", level)],
        annotations=notes,
        showlegend=False,
        margin=margins(top=10, right=8),
    )
