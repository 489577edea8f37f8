"""Figures of excess loss: against r, by method, and for several responses."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.regression.shared_coreset import Sharing
from sketchkit.analysis.shared.excess_loss import Contest
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis, log_axis, log_range
from sketchkit.figures.shared.guides import guide_line, shaded_band
from sketchkit.figures.shared.labels import END_MARGIN, ShelvedAxis, end_labels, label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREEN, GREY, ORANGE, PINK, Look
from sketchkit.figures.shared.text import format_share
from sketchkit.figures.shared.traces import RESULT, band_traces, compact, dots
from sketchkit.regression.catalogue import METHODS

_TITLE = "Extra loss (lower is better)"
_LEAST_EXCESS = 1e-8  # less is the solver's tolerance, and is drawn as 0
_LOOKS = {
    "sketch": Look(ORANGE, "dash", "square"),
    "sample": Look(BLUE),
    "uniform": Look(PINK, "dashdot", "diamond"),
    "unconditioned": Look(PINK, "dashdot", "diamond"),
}


def _rounded(excess: Array) -> Array:
    return np.where(excess < _LEAST_EXCESS, 0, excess)


def _scale(*values: Array) -> ShelvedAxis:
    return ShelvedAxis(np.concatenate([part.ravel() for part in values]), infinite="∞ failed")


def _quartiles(result: Contest) -> dict[str, Array]:
    return {
        method: _rounded(np.array([bands.lower, bands.median, bands.upper]))
        for method, bands in result.excess.items()
    }


def excess_figure(result: Contest, r: int, noise: float = np.nan) -> go.Figure:
    """`noise` is the excess that the exact fit's own standard errors are worth."""
    quartiles = _quartiles(result)
    scale = _scale(*quartiles.values(), np.array([noise, noise / 2]))
    traces, ends = [], []
    for method, lines in quartiles.items():
        name, look = METHODS[method].label, _LOOKS[method]
        traces += band_traces(name, look, result.excess[method].x, *scale.placed(lines))
        ends.append((name, look.colour, scale.log(lines[1, -1])))
    sizes = np.unique(np.concatenate([bands.x for bands in result.excess.values()]))
    limits = log_range(sizes, below=0.03, above=0.03)
    words, shapes = end_labels(ends, scale.limits), [guide_line("x", r)]
    if noise > 0:
        shapes.append(shaded_band("y", 10 ** scale.limits[0], noise, GREEN))
        text = "<b>enough rows:</b> within the exact<br>fit's own standard error"
        enough = label(text, 0, 0, "above right", colour=GREEN)
        words.append(enough | {"xref": "x domain", "yref": "y domain"})
    return new_figure(
        traces,
        xaxis=log_axis("Rows kept, r", limits, tickvals=sizes),
        yaxis=scale.axis(_TITLE, percent=True),
        shapes=shapes,
        annotations=words,
        showlegend=False,
        margin=margins(right=END_MARGIN - 12, top=16),
    )


def algorithms_figure(result: Contest) -> go.Figure:
    """One line for each method, all at one r, the best on top."""
    quartiles = _quartiles(result)
    methods = sorted(quartiles, key=lambda method: quartiles[method][1, 0])
    values = np.hstack([quartiles[method] for method in methods])
    scale = _scale(values)
    lower, median, upper = scale.placed(values)
    spaced = [METHODS[method].label.replace("dFast", "d Fast") for method in methods]
    # Nine names on two lines each would run together.
    names = [
        name.replace("Meng and Mahoney's", "Meng–Mahoney").replace("CauchyRegression", " Cauchy")
        for name in spaced
    ]
    spans = {"array": compact(upper - median), "arrayminus": compact(median - lower)}
    marks = {"type": "scatter", "mode": "markers+text", "name": "Median excess loss", "y": names}
    colours = [_LOOKS.get(method, Look(BLUE)).colour for method in methods]
    return new_figure(
        [
            marks
            | {"x": compact(median), "marker": {"size": 11, "color": colours}}
            | {"text": [format_share(v) if v < np.inf else "failed" for v in values[1]]}
            | {"textposition": "top center", "cliponaxis": False}
            | {"error_x": {"type": "data", "symmetric": False, "color": GREY, "width": 0, **spans}}
        ],
        xaxis=scale.axis(_TITLE, percent=True, most=4),
        yaxis=axis("", range=[len(names) - 0.5, -0.9], categoryarray=names, showgrid=True),
        showlegend=False,
        margin=margins(left=150, top=16),
    )


def sharing_figure(result: Sharing) -> go.Figure:
    """Each response's excess loss, at the number of rows that its plan keeps in all."""
    plans = [
        ("One shared coreset", Look(BLUE), result.shared, "right"),
        ("A coreset each", Look(ORANGE, symbol="diamond"), result.separate, "left"),
    ]
    every = _rounded(np.concatenate([plan.excesses for _, _, plan, _ in plans]))
    finite = every[np.isfinite(every)]
    scale = _scale(every, finite / 3, finite * 5)
    traces, words = [], []
    for name, look, plan, side in plans:
        heights = scale.placed(_rounded(plan.excesses))
        traces.append(dots(name, look, [plan.rows] * len(heights), heights, size=11, meta=RESULT))
        text = f"<b>{name}</b><br>{plan.rows:,} rows"
        place = label(text, plan.rows, 1, f"below {side}", colour=look.colour)
        shift = {"xshift": -20 if side == "right" else 20, "yshift": 0 if side == "right" else -18}
        words.append(place | {"yref": "y domain"} | shift)
    note = label(f"a dot for each of {len(every) // 2} responses", 0.5, 0, "above", colour=GREY)
    most = max(result.shared.rows, result.separate.rows)
    return new_figure(
        traces,
        xaxis=axis("Rows of A kept in all", range=[0, 1.12 * most]),
        yaxis=scale.axis(_TITLE, percent=True),
        annotations=[*words, note | {"xref": "x domain", "yref": "y domain"}],
        showlegend=False,
        margin=margins(top=16),
    )
