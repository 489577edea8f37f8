"""Figures of the best hyperplane and of low-rank approximations."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.regression.lines import thin
from sketchkit.analysis.regression.planted import EdgeOn
from sketchkit.checks import Array
from sketchkit.figures.regression.lines import RANDOMIZED, ROBUST, SQUARES, fit_line
from sketchkit.figures.shared.axes import axis, named_ticks
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import SIGNED_SCALE, Look
from sketchkit.figures.shared.text import plain_label
from sketchkit.figures.shared.traces import BACKDROP, cloud, compact, dots
from sketchkit.regression.hyperplane import Hyperplane

_GAP = 5  # columns between two pictures
_MOST_MARKED = 150


def hyperplane_figure(
    view: EdgeOn, *, sampled: Hyperplane, exact: Hyperplane, pca: Hyperplane, titles: Sequence[str]
) -> go.Figure:
    """Equal scales on both axes, so that angles are true."""
    sizes = np.abs(view.points).max(axis=1)
    reach = 1.1 * float(min(np.quantile(sizes, 0.995), 10 * np.median(sizes)) or sizes.max() or 1)
    in_view = np.flatnonzero(sizes <= reach)
    shown = thin(in_view)
    traces, words = [cloud("Points", *view.points[shown].T)], []
    for name, look, plane, end in [
        ("PCA", SQUARES, pca, 1),
        ("Exact ℓ₁ fit", ROBUST, exact, 1),
        ("ℓ₁ fit from a few points", RANDOMIZED, sampled, -1),
    ]:
        if (direction := view.direction(plane.normal)) is None:
            continue
        traces.append(fit_line(name, look, *np.outer(direction, [-5 * reach, 5 * reach])))
        # PCA is named away from the outliers, to which it points.
        away = -np.sign(direction @ view.points[shown].mean(axis=0)) or 1
        x, y = 0.75 * reach * end * (away if plane is pca else 1) * direction
        is_above = (y > 0) if abs(direction[1]) < 0.3 else (y < 0)  # towards the room that is left
        is_rising = direction[0] * direction[1] > 0
        side = f"{'above' if is_above else 'below'} {'left' if is_above == is_rising else 'right'}"
        text = f"<b>{name.replace(' from ', '<br>from ').replace('few ', 'few<br>')}</b>"
        words.append(label(text, x, y, side, colour=look.colour))
    if len(far := _cluster(view.points[shown], view.direction(sampled.normal), reach)):
        x, y = np.median(far, axis=0)
        words.append(label("outliers", x, y, "right") | {"xshift": 26})
    x_title, y_title = map(plain_label, titles)
    return new_figure(
        traces,
        xaxis=axis(x_title, range=[-1.5 * reach, 1.5 * reach], constrain="domain", zeroline=False),
        yaxis=axis(
            y_title, range=[-reach, reach], scaleanchor="x", constrain="domain", zeroline=False
        ),
        annotations=words,
        showlegend=False,
        margin=margins(top=16),
    )


def _cluster(points: Array, along: Array | None, reach: float) -> Array:
    """The points far from a line, if they lie close together."""
    far = (
        points[:0] if along is None else points[np.abs(points @ [along[1], -along[0]]) > reach / 2]
    )
    return far if len(far) > 2 and far.std(axis=0).max() < reach / 8 else points[:0]


def low_rank_figure(pictures: Mapping[str, Array], *, limit: float, errors: Array) -> go.Figure:
    """Matrices in a row, on one colour scale that ends at ±`limit`.

    `errors` flags the gross errors, which are marked on the second picture while they are few.
    """
    height, width = errors.shape
    gap = np.full((height, _GAP), np.nan)
    strip = np.hstack([part for matrix in pictures.values() for part in (matrix, gap)][:-1])
    traces = [
        {"type": "heatmap", "name": "Entries", "z": compact(strip), "hoverongaps": False}
        | {"colorscale": SIGNED_SCALE, "zmin": -limit, "zmax": limit, "showscale": False}
        | {"hovertemplate": "%{z:.2f}<extra></extra>"}
    ]
    rows, columns = np.nonzero(errors)
    if 0 < len(rows) <= _MOST_MARKED:
        cross = Look("#000000", symbol="x")  # on the picture, so the same in both themes
        marks = dots("Gross errors", cross, columns + width + _GAP, rows, size=6, hoverinfo="skip")
        traces.append(marks | {"meta": BACKDROP})
    centres = [(width + _GAP) * index + width / 2 for index in range(len(pictures))]
    bare = {"showgrid": False, "zeroline": False}
    ticks = named_ticks(list(pictures), centres)
    return new_figure(
        traces,
        xaxis=axis("", range=[-0.5, strip.shape[1] - 0.5], tickangle=0, **bare, **ticks),
        yaxis={"visible": False, "range": [height - 0.5, -0.5]},
        showlegend=False,
        margin=margins(left=8, right=8, top=16),
    )
