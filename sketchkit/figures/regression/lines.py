"""Figures of lines fitted to one predictor."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from sketchkit.analysis.regression.lines import Scatter, thin
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.labels import END_MARGIN, Label, end_labels, label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREEN, GREY, PURPLE, RED, Look
from sketchkit.figures.shared.text import plain_label
from sketchkit.figures.shared.traces import BACKDROP, Trace, cloud, compact, curve, dots

SQUARES = Look(RED, "dash", "square")
ROBUST = Look(GREEN, "solid", "diamond")
OTHER_LOSS = Look(PURPLE)
RANDOMIZED = Look(BLUE, "dashdot")


def _kept_rows(plot: Scatter, rows: Array, weights: Array) -> Trace:
    drawn = thin(np.flatnonzero(plot.is_in_view(rows)))
    rows, weights = rows[drawn], weights[drawn]
    largest = 14 if len(rows) < 200 else 9
    sizes = np.maximum(4, largest * np.sqrt(weights / weights.max(initial=1)))
    look = {"color": RANDOMIZED.tint(0.15), "line": {"color": BLUE, "width": 1.2}, "opacity": 1}
    name = "Rows kept (area shows weight)"
    return dots(name, RANDOMIZED, plot.x[rows], plot.y[rows]) | {
        "marker": look | {"size": compact(sizes)},
        "meta": BACKDROP,
        "customdata": compact(weights),
        "hovertemplate": "Stands for %{customdata:,.1f} rows<extra></extra>",
    }


def fit_line(name: str, look: Look, x: ArrayLike, y: ArrayLike) -> Trace:
    """An exact fit is wide and pale, so that a good approximation shows on top of it."""
    is_exact = look in (ROBUST, OTHER_LOSS)
    line = look.line(8) | {"color": look.tint(0.5)} if is_exact else look.line(3)
    return curve(name, look, x, y, line=line, legendgroup=name)


def _outlier_words(plot: Scatter) -> list[Label]:
    """A name beside the rows that lie far above all the rest, if a wide gap sets them apart."""
    heights = np.sort(plot.y[plot.shown])
    gaps = np.diff(heights)
    if not len(gaps) or gaps.max() < 0.1 * np.ptp(heights):
        return []
    above = heights[gaps.argmax() + 1 :]
    if not 10 <= len(above) < len(heights) / 2:
        return []
    return [label("outliers", 0, np.median(above), "right") | {"xref": "x domain"}]


def scatter_figure(
    plot: Scatter,
    looks: Mapping[str, Look],
    *,
    x_title: str,
    y_title: str,
    rows: Array | None = None,
    weights: Array | None = None,
    banner: str = "",
    words: Mapping[str, str] | None = None,
) -> go.Figure:
    """`looks` has an entry for each line, and `words` its label. `rows` are a coreset to mark."""
    traces = [cloud("Rows", plot.x[plot.shown], plot.y[plot.shown])]
    key = "grey dots: the data"
    if rows is not None and weights is not None:
        traces.append(_kept_rows(plot, rows, weights))
        kept = f"◯ the {len(rows):,} rows kept; larger weighs more"
        key += f'<br><span style="color:{BLUE}">{kept}</span>'
    low, high = plot.y_range
    limits = [low - 0.04 * (high - low), high + 0.12 * (high - low)]
    ends, notes = [], _outlier_words(plot)
    for name, line in plot.lines.items():
        traces.append(fit_line(name, looks[name], plot.x_range, line.heights))
        text = (words or {}).get(name, name)
        if line.heights.min() > limits[1] or line.heights.max() < limits[0]:
            text += " (out of view)"
        end = float(np.clip(line.heights[-1], limits[0], limits[1]))
        if looks[name] == SQUARES:  # on its line: in the margin, three names push each other away
            on_line = label(
                f"<b>{text}</b>", plot.x_range[1], min(end, high), "above left", colour=RED
            )
            notes.append(on_line)
        else:
            ends.append((text, looks[name].colour, end))
    top = label(f"<b>{banner}</b>" if banner else key, 0, 1, "below right", colour=GREY)
    notes.append(top | {"xref": "x domain", "yref": "y domain"})
    return new_figure(
        traces,
        xaxis=axis(plain_label(x_title), range=plot.x_range, zeroline=False),
        yaxis=axis(plain_label(y_title), range=limits, zeroline=False),
        annotations=[*notes, *end_labels(ends, limits)],
        showlegend=False,
        margin=margins(right=END_MARGIN, top=16),
    )
