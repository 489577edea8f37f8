"""Figures of a visitor's own table. Every name in them is made inert first."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.your_data.table_fits import (
    Comparison,
    Influence,
    rows_to_draw,
    window_on_bulk,
)
from sketchkit.checks import Array
from sketchkit.data.reading.report import counted
from sketchkit.figures.shared.axes import axis, log_axis
from sketchkit.figures.shared.guides import corner_notes
from sketchkit.figures.shared.layout import new_figure, on_plot, side_by_side
from sketchkit.figures.shared.style import GREEN, GREY, PURPLE, RED, REFERENCE, Look
from sketchkit.figures.shared.text import plain_label
from sketchkit.figures.shared.traces import Trace, cloud

# Least squares, ℓ₁ and a quantile, in the colours that they have on the Regression page.
_LOOKS = (Look(RED, "dash", "square"), Look(GREEN), Look(PURPLE, "dashdot", "diamond"))
_MOST_PREDICTORS = 12
_LABEL_PLACES = ("middle right", "top center", "bottom center")  # so that neighbours stay apart
HEIGHT = 360


def fit_names(quantile: float) -> tuple[str, str, str]:
    return "Least squares", "ℓ₁ (median)", f"Quantile {quantile:g}"


def short_label(name: str, most: int = 28) -> str:
    return plain_label(name if len(name) <= most else name[: most - 1] + "…")


def _cloud(x: Array, y: Array, row_numbers: Array, drawn: Array) -> Trace:
    # Full precision: a column of timestamps would collapse in float32.
    return cloud("Rows", [], []) | {
        "x": x[drawn],
        "y": y[drawn],
        "customdata": row_numbers[drawn].astype(np.int32),
        "hoverinfo": None,
        "hovertemplate": "Row %{customdata}: (%{x:.6g}, %{y:.6g})<extra></extra>",
    }


def _note_omissions(figure: go.Figure, drawn: int, n: int, clipped: int = 0) -> go.Figure:
    lines = [f"{drawn:,} of {n:,} rows,<br>extremes included"] * (drawn < n)
    lines += [f"{counted(clipped, 'row')} beyond the vertical axis"] * (clipped > 0)
    figure.layout.annotations += tuple(corner_notes(lines))
    return figure


def _line(x: Array, y: Array, name: str, line: dict[str, Any]) -> Trace:
    ends = [x.argmin(), x.argmax()]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": x[ends],
        "y": y[ends],
        "line": line,
    }


def fits_figure(comparison: Comparison, row_numbers: Array) -> go.Figure:
    """With one predictor, the three lines; with more, the ℓ₁ fit and each predictor's effect."""
    table, spreads = comparison.table, comparison.spreads
    varying = np.flatnonzero(spreads)
    drawn = rows_to_draw(np.abs(comparison.l1.residuals))
    series = list(zip(fit_names(comparison.quantile), _LOOKS, comparison.fits, strict=True))
    window, clipped = window_on_bulk(table.b)
    response = axis(short_label(table.response), range=window)
    if len(varying) <= 1:
        x = table.A[:, varying[0]] if len(varying) else row_numbers
        title = short_label(table.columns[varying[0]], 60) if len(varying) else "Row of the file"
        traces = [_cloud(x, table.b, row_numbers, drawn)]
        traces += [_line(x, fit.fitted, name, look.line()) for name, look, fit in series]
        figure = new_figure(traces, xaxis=axis(title), yaxis=response, height=HEIGHT)
        return _note_omissions(figure, len(drawn), len(table.b), clipped)

    effects = comparison.effects
    order = np.argsort(-np.abs(effects[:, varying]).max(axis=0), kind="stable")
    shown = varying[order][:_MOST_PREDICTORS]
    fitted = comparison.l1.fitted
    traces = [_cloud(fitted, table.b, row_numbers, drawn)]
    traces.append(_line(fitted, fitted, "Perfect fit", REFERENCE.line(1.5)))
    for k, (name, look, _) in enumerate(series):
        points = {"x": effects[k, shown], "y": np.arange(len(shown)) + 0.2 * (k - 1)}
        style = {"mode": "markers", "marker": look.marker(), "hovertemplate": "%{x:.4g}"}
        traces.append({"type": "scatter", "name": name} | points | style | on_plot(1))
    names = axis(
        "",
        tickvals=list(range(len(shown))),
        ticktext=[short_label(table.columns[j], 18) for j in shown],
        range=[len(shown) - 0.5, -0.5],
        zeroline=False,
    )
    from_zero = {"rangemode": "tozero", "zeroline": True, "zerolinecolor": GREY}
    effect = axis("Coefficient ×<br>standard deviation", **from_zero)
    some = f" (the top {len(shown)} of {len(varying)})" if len(shown) < len(varying) else ""
    layout = side_by_side(
        ("The ℓ₁ fit", axis("Fitted value"), response),
        (f"Effects{some}", effect, names),
        gap=0.16,
    )
    figure = new_figure(traces, height=HEIGHT, **layout)
    return _note_omissions(figure, len(drawn), len(table.b), clipped)


def influence_figure(found: Influence, row_numbers: Array, response: str) -> go.Figure:
    drawn = rows_to_draw(found.distances)
    drawn = drawn[found.leverage[drawn] > 0]
    top = found.top(len(_LABEL_PLACES))
    marked = _cloud(found.leverage, found.residuals, row_numbers, top) | {
        "name": f"The {len(top)} most influential, with their row numbers",
        "mode": "markers+text",
        "text": [str(row) for row in row_numbers[top]],
        "textposition": _LABEL_PLACES[: len(top)],
        "cliponaxis": False,
        "opacity": 1,
        "marker": Look(RED, symbol="diamond").marker(11),
    }
    figure = new_figure(
        [_cloud(found.leverage, found.residuals, row_numbers, drawn), marked],
        xaxis=log_axis("Leverage: how unusual the row's predictors are (log scale)"),
        yaxis=axis(f"{short_label(response, 18)} − least-squares fit"),
        height=HEIGHT,
    )
    return _note_omissions(figure, len(drawn), len(found.leverage))
