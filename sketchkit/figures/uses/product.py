"""Exact and sketched correlations with their difference, and the error as the rows grow."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.uses.product import METHODS, Product
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis, log_axis, named_ticks
from sketchkit.figures.shared.layout import add_scrubber, margins, new_figure, on_plot, side_by_side
from sketchkit.figures.shared.style import BLUE, GREEN, ORANGE, SIGNED_SCALE, Look
from sketchkit.figures.shared.traces import curve, dots
from sketchkit.figures.uses.labels import label, log_label, percent_ticks

_LOOKS = {
    "length": Look(BLUE),
    "uniform": Look(ORANGE, "dash", "square"),
    "countsketch": Look(GREEN, "dot", "diamond"),
}
_GAP = 0.4  # between two matrices, in cells


def _cell(value: float) -> str:
    text = f"{abs(value):.2f}".removeprefix("0") if abs(value) < 0.995 else f"{abs(value):.1f}"
    return "0" if text == ".00" else "−" * bool(value < 0) + text


def _matrix(name: str, values: Array, place: int) -> dict[str, Any]:
    return {
        "type": "heatmap",
        "name": name,
        "z": values.round(4).tolist(),
        "x0": place * (len(values) + _GAP),
        "text": [[_cell(value) for value in row] for row in values],
        "texttemplate": "%{text}",
        "hovertemplate": "%{z}",
        "colorscale": [list(stop) for stop in SIGNED_SCALE],
        "zmin": -1,
        "zmax": 1,
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
    }


def _name_on_line(method: str, rows: Sequence[int], errors: Sequence[float]) -> dict[str, Any]:
    name, ink = METHODS[method], _LOOKS[method].colour
    if method == "uniform":
        return log_label(name, rows[1], 1.3 * errors[1], "bottom left", colour=ink)
    if method == "length":
        return log_label(name, rows[-3], 0.75 * errors[-3], "top right", colour=ink)
    pointer = {"showarrow": True, "arrowcolor": ink, "arrowwidth": 1, "ax": 0, "ay": -48}
    return log_label(name, rows[-2], errors[-2], "bottom center", colour=ink, **pointer)


def product_figure(
    product: Product,
    estimates: Mapping[int, Array],
    measured: Mapping[str, Sequence[float] | Array],
    *,
    method: str,
    r: int,
) -> go.Figure:
    """`estimates` are one draw's, by r. `measured` holds each method's mean errors at those r."""
    rows, d, ink = list(estimates), len(product.names), _LOOKS[method].colour
    fixed, words = [_matrix("Exact", product.exact, 0)], []
    for name, errors in measured.items():
        look, expected = _LOOKS[name], [product.expected_error(name, each) for each in rows]
        fixed += [
            curve(f"{METHODS[name]}, expected", look, rows, expected, **on_plot(1)),
            dots(f"{METHODS[name]}, measured", look, rows, errors, size=6, **on_plot(1)),
        ]
        words.append(_name_on_line(name, rows, expected))
    words.append(log_label("4× the rows, half the error", rows[0], 0.004, "bottom left"))

    def moving(each: int) -> list[dict[str, Any]]:
        estimate, ring = estimates[each], Look(ink, symbol="circle-open").marker(15)
        point = dots("This draw", Look(ink), [each], [product.error(estimate)], **on_plot(1))
        return [
            _matrix("Sketched", estimate, 1),
            _matrix("Difference", estimate - product.exact, 2),
            point | {"marker": ring | {"line": {"width": 3}}},
        ]

    def captions(each: int) -> list[dict[str, Any]]:
        error = product.error(estimates[each])
        titles = (
            (f"<b>Exact</b><br>{len(product.Z):,} rows", None),
            (f"<b>Sketched</b><br>{each:,} rows", ink),
            (f"<b>Difference</b><br>{error:.1%} error", None),
        )
        return [
            log_label("this draw", each, 1.2 * error, "bottom center", colour=ink),
        ] + [
            label(text, k * (d + _GAP) + (d - 1) / 2, -0.5, colour=colour, yanchor="bottom")
            for k, (text, colour) in enumerate(titles)
        ]

    # The columns are the rows again, and have room only for their numbers.
    bare = {"fixedrange": True, "constrain": "domain", "showgrid": False, "zeroline": False}
    across = [k * (d + _GAP) + column for k in range(3) for column in range(d)]
    numbers = named_ticks([str(column + 1) for column in range(d)] * 3, across)
    names = named_ticks([f"{row}. {name}" for row, name in enumerate(product.names, 1)])
    layout = side_by_side(
        (
            "",
            axis(
                "correlations between the table's columns",
                range=[-0.5, 3 * d + 2 * _GAP - 0.5],
                tickangle=0,
                **numbers,
                **bare,
            ),
            axis("", range=[d - 0.5, -1.6], scaleanchor="x", **names, **bare),
        ),
        (
            "",
            log_axis(
                "rows kept, r", np.log10([rows[0] / 1.3, rows[-1] * 1.3]), tickvals=[16, 256, 4096]
            ),
            log_axis("error", np.log10([0.0035, 3]), **percent_ticks(0.01, 0.1, 1)),
        ),
        widths=(1.8, 1),
    )
    layout["yaxis"]["domain"] = layout["yaxis2"]["domain"] = [0, 1]
    layout["annotations"] = words + captions(r)
    figure = new_figure(
        fixed + moving(r), showlegend=False, margin=margins(left=100, top=12), **layout
    )
    frames = {
        f"{each:,}": {
            "data": moving(each),
            "traces": list(range(len(fixed), len(fixed) + 3)),
            "layout": {"annotations": words + captions(each)},
        }
        for each in rows
    }
    return add_scrubber(figure, frames, title="Drag the rows: r =", active=rows.index(r))
