"""Sketched lengths closing in on the truth, and the chance of a miss under its three bounds."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.uses.averaging import DRAWS, Estimates, chebyshev, chernoff, markov
from sketchkit.figures.shared.axes import axis, log_axis
from sketchkit.figures.shared.guides import shaded_band
from sketchkit.figures.shared.labels import move_apart
from sketchkit.figures.shared.layout import margins, new_figure, on_plot, side_by_side
from sketchkit.figures.shared.style import BLUE, GREEN, GREY, RED, Look
from sketchkit.figures.shared.traces import BACKDROP, Trace, curve, dots, marked_line
from sketchkit.figures.uses.labels import label, log_label, percent_ticks

_DOTS_A_COLUMN = 200
_SPREAD = 1.2  # of a column of dots, as a factor to each side
_HIGHEST = 2.3  # a larger estimate is drawn here
_NEVER = 0.3 / DRAWS  # where a share of zero is drawn
_CHANCE_LIMITS = np.log10([_NEVER / 2, 2.5]).tolist()
_LINE = 0.09  # a line of text, as a share of the plot on a phone

Marks = tuple[list[Trace], list[dict[str, Any]]]


def _funnel(found: Estimates, r: int, epsilon: float) -> Marks:
    rows = np.array(found.rows)
    is_clear = (rows == r) | (np.maximum(rows / r, r / rows) > _SPREAD**2)  # of the column for r
    heights = np.minimum(found.medians[is_clear, :_DOTS_A_COLUMN], _HIGHEST).ravel()
    across = np.geomspace(1 / _SPREAD, _SPREAD, _DOTS_A_COLUMN)
    places = np.outer(rows[is_clear], across).ravel()
    is_long, ends = heights > 1 + epsilon, [found.rows[0] / 2, found.rows[-1] * 2]
    short = dots("Draws", Look(BLUE), places[~is_long], heights[~is_long], size=4, opacity=0.5)
    long = dots("Draws too long", Look(RED), places[is_long], heights[is_long], size=5)
    traces = [
        *(each | {"meta": BACKDROP} for each in (short, long)),
        curve("The limit", Look(RED), ends, [1 + epsilon] * 2, line=Look(RED, "dot").line(1.5)),
    ]
    words = f"too long by over {epsilon:.0%}"
    right, above = math.log10(1.3 * found.rows[-1]), max(1.6, 1.2 + epsilon)
    return traces, [label(words, right, above, colour=RED, xanchor="right")]


def _tails(found: Estimates, epsilon: float, is_gaussian: bool) -> Marks:
    first, last = found.rows[0], found.rows[-1]
    grid = np.geomspace(first, last, 60)
    bounds = (
        ("Markov", markov, "dot"),
        ("Chebyshev", chebyshev, "dash"),
        ("Chernoff" if is_gaussian else "Chernoff (Gauss)", chernoff, "dashdot"),
    )
    traces: list[Trace] = []
    ends: list[tuple[float, str, str | None]] = []  # height, words, colour
    for name, bound, dash in bounds:
        heights, look = [max(bound(r, epsilon), _NEVER) for r in grid], Look(GREY, dash)
        style = {"line": look.line(2), "meta": BACKDROP}
        traces.append(curve(name.split()[0], look, grid, heights, **style))
        ends.append((heights[-1], name, None))
    measured = [("measured" if found.groups == 1 else "one sketch", Look(RED), True)]
    if found.groups > 1:
        measured.append(
            (f"median of {found.groups},<br>sharing r", Look(GREEN, symbol="diamond"), False)
        )
    for name, look, plain in measured:
        shares = [max(s, _NEVER) for s in found.too_long(epsilon, plain=plain).values()]
        traces.append(marked_line(name, look, found.rows, shares))
        ends.append((shares[-1], f"<b>{name}</b>", look.colour))

    words = [
        log_label(name, 1.1 * last, height, "middle left", colour=colour, align="left")
        for height, name, colour in ends
    ]
    move_apart(words, _CHANCE_LIMITS, _LINE)
    return [trace | on_plot(1) for trace in traces], words


def averaging_figure(found: Estimates, *, r: int, epsilon: float, is_gaussian: bool) -> go.Figure:
    draws, draw_words = _funnel(found, r, epsilon)
    tails, tail_words = _tails(found, epsilon, is_gaussian)
    first, last = found.rows[0], found.rows[-1]
    rows = {"tickvals": [16, 32, 64, 128, 256, 512]}
    chances = percent_ticks(1, 0.1, 0.01, 0.001)
    chances = {
        "tickvals": [*chances["tickvals"], _NEVER],
        "ticktext": [*chances["ticktext"], "not seen"],
    }
    what = "one sketch" if found.groups == 1 else f"a median of {found.groups} sketches"
    layout = side_by_side(
        (
            f"Each dot is {what}",
            log_axis("rows, r", np.log10([first / 1.35, last * 1.35]), **rows),
            axis(
                "sketched length² ÷ true", range=[0, _HIGHEST + 0.06], tickvals=[0, 0.5, 1, 1.5, 2]
            ),
        ),
        (
            "The chance of too long, and its bounds",
            log_axis("rows, r", np.log10([first / 1.2, last * 5.5]), **rows),
            log_axis("", _CHANCE_LIMITS, **chances),
        ),
        widths=(1, 1.15),
    )
    layout["annotations"] += draw_words + tail_words
    return new_figure(
        draws + tails,
        shapes=[shaded_band("x", r / 1.25, r * 1.25, GREY, plot=plot) for plot in (0, 1)],
        showlegend=False,
        margin=margins(top=12),
        **layout,
    )
