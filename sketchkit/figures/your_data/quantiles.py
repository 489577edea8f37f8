"""Coefficients against the quantile, each in its confidence band."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.layout import new_figure, on_plot, side_by_side
from sketchkit.figures.shared.style import GREY, PURPLE, RED, Look
from sketchkit.figures.shared.traces import BACKDROP, RESULT, Trace, curve, marked_line, outline
from sketchkit.figures.your_data.table_fits import HEIGHT, short_label
from sketchkit.regression.results import Fit

_QUANTILE, _SQUARES = Look(PURPLE), Look(RED, "dash")
_MOST_USUAL_WIDTHS = 4


def _band(taus: Array, ends: Array) -> list[Trace]:
    """In pieces, so that it does not bridge a quantile which has no standard error."""
    known = np.flatnonzero(np.isfinite(ends).all(axis=1))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else []
    edges = (
        np.c_[np.r_[taus[run], taus[run][::-1]], np.r_[ends[run, 0], ends[run, 1][::-1]]]
        for run in runs
    )
    edge = {"width": 1, "color": _QUANTILE.tint(0.5)}  # a piece of one quantile is only its edge
    return [outline("95% band", _QUANTILE, points, fill=0.18, line=edge) for points in edges]


def _limits(coefs: Array, ends: Array, least_squares: float) -> list[float] | None:
    """A band that explodes at one quantile runs off the plot, or it would flatten the curve."""
    reach = (ends[:, 1] - ends[:, 0]) / 2
    if np.isnan(reach).all():
        return None
    reach = np.nan_to_num(np.minimum(reach, _MOST_USUAL_WIDTHS * np.nanmedian(reach)))
    seen = np.r_[coefs - reach, coefs + reach, least_squares]
    margin = 0.06 * np.ptp(seen)
    return [seen.min() - margin, seen.max() + margin] if margin else None


def quantiles_figure(
    fits: Sequence[Fit], least_squares: Array, names: Sequence[str], shown: Sequence[int]
) -> go.Figure:
    """A plot for each coefficient in `shown`. The fits have errors, and ascend by quantile."""
    taus = np.array([one.quantile for one in fits])
    coefs, ends = np.array([one.coef for one in fits]), np.array([one.intervals() for one in fits])
    traces: list[Trace] = []
    plots = []
    for plot, j in enumerate(shown):
        for trace in (
            *_band(taus, ends[:, j]),
            marked_line("Quantile fit", _QUANTILE, taus, coefs[:, j], meta=RESULT),
            curve("Least squares", _SQUARES, [0, 1], least_squares[[j, j]], meta=BACKDROP),
        ):
            is_new = all(trace["name"] != other["name"] for other in traces)
            legend = {"legendgroup": trace["name"], "showlegend": is_new}
            traces.append(trace | legend | on_plot(plot))
        name = short_label(names[j], 22)
        across = axis("Quantile τ", range=[0, 1], dtick=0.25)
        limits = _limits(coefs[:, j], ends[:, j], least_squares[j])
        up = axis(f"Coefficient of {name}", zerolinecolor=GREY, range=limits)
        plots.append((name, across, up))
    return new_figure(traces, height=HEIGHT, **side_by_side(*plots))
