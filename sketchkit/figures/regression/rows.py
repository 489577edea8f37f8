"""A fit in many columns, row by row: how far each prediction is from the exact fit's."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.regression.rows import RowOrder
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis, log_axis, named_ticks
from sketchkit.figures.shared.guides import corner_notes, shaded_band
from sketchkit.figures.shared.labels import END_MARGIN, end_labels, label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREEN, PURPLE, RED, Look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import BACKDROP, RESULT, compact, curve, dots

_LEAST_REACH = 10  # so that a good fit is never magnified into a poor one


def height(shifts: Array | float) -> Array:
    """Linear near 0 and logarithmic far from it. The same in every figure, so that they compare."""
    return np.arcsinh(2 * np.asarray(shifts))


def rows_figure(
    order: RowOrder,
    shifts: Array | None,
    squares: Array | None,
    *,
    kept: Array | None,
    names: Mapping[str, str],
) -> go.Figure:
    """`shifts` are those of the fit on trial, or None if it failed; `kept` are its rows.

    `names` has the words for "exact", "squares" and "trial".
    """
    x, rows = order.ranks, order.rows
    largest = max([_LEAST_REACH, *(np.abs(s).max() for s in (shifts, squares) if s is not None)])
    top = float(height(largest))
    limits = [-1.1 * top, 1.3 * top]
    exact = Look(GREEN).line(8) | {"color": Look(GREEN).tint(0.5)}
    traces = [curve("Exact fit", Look(GREEN), x[[0, -1]], [0, 0], line=exact, meta=BACKDROP)]
    ends = [(names["exact"], GREEN, 0.0)]
    words = []
    if squares is not None:
        y = height(squares[rows])
        look = Look(RED, symbol="square")
        traces.append(dots("Least squares", look, x, y, size=4, opacity=0.6, meta=BACKDROP))
        place = np.log10(x[-1]), np.median(y[-20:]) + 0.05 * top
        words.append(label(names["squares"], *place, "above left", colour=RED))
    is_kept = np.ones(len(rows), bool) if kept is None else np.isin(rows, kept)
    is_rare = x <= order.rare
    if shifts is None:
        lost = x[is_rare & ~is_kept]
        cross = Look(BLUE, symbol="x")
        traces.append(
            dots("Not kept", cross, lost, [-0.45 * top] * len(lost), size=11, meta=RESULT)
        )
        failure = f"<b>{names['trial']}</b>" + "<br>✕ not kept, so no prediction" * bool(len(lost))
        words.append(label(failure, 0, -0.52 * top, "below right", colour=BLUE))
    else:
        y = height(shifts[rows])
        marks = dots("The fit on trial", Look(BLUE), x, y, meta=RESULT)
        marks["marker"] |= {"size": compact(np.where(is_rare, 11, 6))}
        traces.append(marks)
        ends.insert(0, (names["trial"], BLUE, min(float(np.median(y[-20:])), 0.5) - 0.01))
    shapes = []
    if order.rare:
        rare = f"<b>{order.rare:,} rare row{'s' * (order.rare > 1)}</b>"
        rare += "" if kept is None else f": {np.sum(is_rare & is_kept):,} kept"
        words.append(corner_notes([rare], right=False)[0] | {"font": {"color": PURPLE}})
        shapes.append(shaded_band("x", 10**-0.1, order.rare + 0.5, PURPLE))
    sizes = 10.0 ** np.arange(0, np.log10(largest) + 0.01, 1 + int(np.log10(largest)) // 4)
    ticks = np.concatenate([-sizes[::-1], [0], sizes])
    texts = [f"{'+' * bool(tick > 0)}{format_number(tick)}" for tick in ticks]
    return new_figure(
        traces,
        xaxis=log_axis("Rows of A, most unusual first", [-0.1, np.log10(max(x[-1], 2)) + 0.05]),
        yaxis=axis(
            "Off from the exact fit<br>(1 = a typical residual)",
            range=limits,
            **named_ticks(texts, height(ticks).tolist()),
        ),
        annotations=[*words, *end_labels(ends, limits)],
        shapes=shapes,
        showlegend=False,
        margin=margins(right=END_MARGIN, top=16),
    )
