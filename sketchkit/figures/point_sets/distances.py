"""Figures for pairwise distances under sparse Johnson–Lindenstrauss sketches."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.point_sets.distances import ErrorTerms, PairSummary, is_outside
from sketchkit.analysis.point_sets.sparsity import BoundCurves, SparsityFailures, SpikeFailures
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import Axis, axis, log_axis, log_range, named_ticks
from sketchkit.figures.shared.guides import corner_notes, shaded_band
from sketchkit.figures.shared.labels import ShelvedAxis, label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.line_chart import line_chart
from sketchkit.figures.shared.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, Look
from sketchkit.figures.shared.text import format_number, superscript
from sketchkit.figures.shared.traces import Trace, curve, dots, marked_line, outline

MOST_DOTS = 600  # of the pairs inside, and of those outside
_LARGEST_RATIO = 3.0  # drawn
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples scatter dots evenly
_SPARSE, _HASHING = Look(BLUE), Look(ORANGE, "dash", "square")
_AXIS_TITLES = {"count": "Points, N", "n": "Dimension, n", "epsilon": "Tolerance, ε"}


def sparsity_label(s: int | None) -> str:
    return "dense Gaussian" if s is None else f"{s} non-zero{'s' * (s > 1)} a column"


def _strip(name: str, colour: str, ratios: Array, y: float, size: int) -> Trace:
    """Evenly spaced ranks, so that both extremes are drawn."""
    ranks = np.linspace(0, len(ratios) - 1, min(len(ratios), MOST_DOTS)).astype(int)
    x = np.minimum(np.sort(ratios)[ranks], _LARGEST_RATIO)
    heights = y + 0.4 * ((np.arange(len(x)) * _GOLDEN + 0.5) % 1 - 0.5)
    return dots(name, Look(colour), x, heights, size=size, hoverinfo="skip")


def pairs_figure(
    summaries: Mapping[int | None, PairSummary],
    epsilon: float,
    searched: Mapping[int | None, float],
) -> go.Figure:
    """A strip of pairs for each s, where None stands for the Gaussian sketch."""
    errors = [x.worst_error for x in summaries.values()] + [abs(x - 1) for x in searched.values()]
    reach = 1.1 * max(min(max(errors), _LARGEST_RATIO - 1), 1.3 * epsilon)
    left = max(1 - reach, -0.1)
    traces, notes = [], [label(f"kept: within {epsilon:.0%}", 1, 2.65, "above", colour=GREEN)]
    for y, (s, summary) in enumerate(summaries.items()):
        name, lost = sparsity_label(s), is_outside(summary.ratios, epsilon)
        traces.append(_strip(f"{name}, kept", GREY, summary.ratios[~lost], y, 4))
        traces.append(_strip(f"{name}, lost", RED, summary.ratios[lost], y, 7))
        words = f"{name}: <b>{lost.sum():,} of {len(lost):,} pairs lost</b>"
        notes.append(label(words, left, y - 0.25, "above right"))
        if s in searched:
            star, x = Look(RED, symbol="star"), min(searched[s], _LARGEST_RATIO)
            traces.append(dots("Worst pair found in the whole set", star, [x], [y], size=16))
            side = "below left" if x > 1 else "below right"
            notes.append(
                label(f"worst found: {format_number(round(searched[s], 9))}", x, y + 0.15, side)
            )
    if max(errors) > _LARGEST_RATIO - 1:
        notes += corner_notes([f"{_LARGEST_RATIO:g} or more"], top=False)
    return new_figure(
        traces,
        xaxis=axis("Squared distance, after ÷ before", range=[left, 1 + reach], showgrid=False),
        yaxis=axis("", range=[2.65, -0.6], visible=False),
        shapes=[shaded_band("x", 1 - epsilon, 1 + epsilon, GREEN)],
        annotations=notes,
        showlegend=False,
        margin=margins(left=12, right=12, top=10),
    )


def _rates_chart(
    x: Array, lines: Mapping[str, tuple[Look, Array]], gaussian: float, x_axis: Axis, title: str
) -> go.Figure:
    """Failure rates over the Gaussian's. One far below all that can be seen is drawn as none."""
    seen = np.concatenate([rates for _, rates in lines.values()])
    gaussian *= gaussian >= 0.01 * seen[seen > 0].min(initial=1)
    scale = ShelvedAxis([*seen, gaussian], zero="≈ 0")
    traces = [
        marked_line(name, look, x, scale.placed(rates), customdata=rates)
        | {"hovertemplate": "%{customdata:.3p}"}
        for name, (look, rates) in lines.items()
    ]
    level = curve(sparsity_label(None), Look(GREY, "dot"), x[[0, -1]], scale.placed([gaussian] * 2))
    return line_chart([level, *traces], x_axis, scale.axis(title, percent=True))


def sparsity_figure(failures: SparsityFailures, gaussian_rate: float) -> go.Figure:
    x_axis = log_axis("Non-zeros a column, s", tickvals=2 ** np.arange(6))
    lines = {"sparse sketch": (_SPARSE, failures.pair_rates)}
    return _rates_chart(failures.sparsities, lines, gaussian_rate, x_axis, "Pairs of points lost")


def peak_figure(failures: SpikeFailures, gaussian_rate: float) -> go.Figure:
    lines = {
        sparsity_label(s): (_HASHING if s == 1 else _SPARSE, rates[::-1])
        for s, rates in failures.rates.items()
    }
    entries = (256, 64, 16, 6, 2)
    ticks = named_ticks(list(map(str, entries)), [k**-0.5 for k in entries])
    x_axis = log_axis("Equal entries in the vector<br>← spread out · spiky →", **ticks)
    title = "Chance of a wrong length"
    return _rates_chart(failures.peaks[::-1], lines, gaussian_rate, x_axis, title)


def terms_figure(terms: ErrorTerms, epsilon: float, head_size: int) -> go.Figure:
    """The worst pair's error, as three terms laid end to end."""
    names = [
        f"from the {head_size} largest entries (head)",
        "+ from all the small ones (tail)",
        "+ from large meeting small (cross)",
        "= the whole error",
    ]
    worst = [float(term[0]) for term in (terms.head, terms.tail, terms.cross, terms.total)]
    starts = [0, worst[0], worst[0] + worst[1], 0]
    reach = 1.15 * max(epsilon, *np.abs([*starts, worst[-1]]))
    bars: dict[str, Any] = {"type": "bar", "name": "The worst pair", "orientation": "h"}
    bars |= {"x": worst, "y": [0, 1, 2, 3], "base": starts, "width": 0.45}
    bars["marker"] = {"color": [BLUE, ORANGE, PINK, RED if abs(worst[-1]) > epsilon else GREY]}
    notes = [
        label(f"{name}: <b>{format_number(round(x, 9) + 0.0)}</b>", -reach, y - 0.2, "above right")
        for y, (name, x) in enumerate(zip(names, worst, strict=True))
    ]
    return new_figure(
        [bars],
        xaxis=axis(
            "Error in the worst pair's squared distance", range=[-reach, reach], zeroline=False
        ),
        yaxis=axis("", range=[3.8, -0.7], visible=False),
        shapes=[shaded_band("x", -epsilon, epsilon, GREEN)],
        annotations=[*notes, label(f"allowed: ± {epsilon:g}", 0, 3.8, "above right", colour=GREEN)],
        margin=margins(left=12, right=12, top=10),
    )


def bounds_figure(curves: BoundCurves, over: str) -> go.Figure:
    """What the worst point set needs, as a band between the bounds, over what this one needed."""
    x, measured_x, bounds = curves.x, curves.measured_x, curves.bounds
    values = [0.02, 0.05, 0.1, 0.2, 0.5] if over == "epsilon" else [16**k for k in range(1, 6)]
    ticks: dict[str, Any] = {"tickvals": values}
    if over == "count":  # on a log axis of lg N, so that astronomical sets fit
        x, measured_x = np.log2(x), np.log2(measured_x)
        powers = [k for k in (4, 6, 10, 20, 40, 160, 640) if k <= x[-1] + 0.5]
        labels = [f"{2**k:,}" if k < 20 else f"2{superscript(k)}" for k in powers]
        ticks = named_ticks(labels, powers)
    enough = np.minimum(bounds["kane-nelson"], bounds["upper"])
    between = np.column_stack([np.r_[x, x[::-1]], np.r_[enough, bounds["lower"][::-1]]])
    traces = [
        outline("Between", Look(GREY), between, fill=0.15, showlegend=False, line={"width": 0}),
        curve("enough for any points", Look(GREY), x, bounds["kane-nelson"]),
        curve("the worst points need", Look(PINK, "dash"), x, bounds["lower"]),
    ]
    if (is_better := bounds["upper"] < bounds["kane-nelson"]).any():
        traces.append(curve("newer bound", Look(ORANGE), x[is_better], enough[is_better]))
    least, is_found = curves.measured_s, np.isfinite(curves.measured_s)
    traces.append(marked_line("Measured", _SPARSE, measured_x, least, showlegend=False))
    notes = corner_notes(["Band: theory, up to", "a constant factor"], right=over == "epsilon")
    if is_found.any():
        place = np.log10([measured_x[is_found].min(), least[is_found].min()])
        side = "below left" if over == "epsilon" else "below right"
        place[0] = np.log10(x[-1]) if over == "epsilon" else place[0]
        notes.append(label("these points need (measured)", place[0], place[1], side, colour=BLUE))
    if failed := np.count_nonzero(~is_found):
        notes += corner_notes([f"No s worked at {failed} sizes"], top=False)
    limits = log_range(np.concatenate([trace["y"] for trace in traces]), below=0.2, above=0.15)
    y_axis = log_axis("Non-zeros a column, s", limits)
    return line_chart(traces, log_axis(_AXIS_TITLES[over], **ticks), y_axis, notes)
