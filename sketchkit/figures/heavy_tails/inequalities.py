"""Figures of the tail inequalities, of truncation and of power-law matrices."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.heavy_tails.designs import REGIMES, RIVALS, Race
from sketchkit.analysis.heavy_tails.inequalities import Growth, Ordering, Tails, Truncation
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import Axis, axis, log_axis, named_ticks
from sketchkit.figures.shared.labels import END_MARGIN, ShelvedAxis, end_labels, label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREEN, GREY, RED, Look, embedding_look
from sketchkit.figures.shared.text import format_share
from sketchkit.figures.shared.traces import Trace, curve, dots, marked_line, quartile_traces


def _figure(traces: list[Trace], *, right: int = END_MARGIN, **layout: Any) -> go.Figure:
    return new_figure(traces, showlegend=False, margin=margins(right=right, top=16), **layout)


def _place(x: Array, y: Array, index: int | np.intp) -> tuple[float, float]:
    """Where a point of a curve lies on two log axes."""
    return math.log10(x[index]), math.log10(y[index])


def _rarest(draws: int) -> float:
    """The foot of an axis of chances, where a share of zero is drawn."""
    return 1 / (3 * draws)


def _chance_axis(title: str, draws: int, *, top: float = 0.15) -> Axis:
    odds = 10 ** np.arange(int(math.log10(draws)) + 1)
    ticks = named_ticks([f"1 in {k:,}" if k > 1 else "certain" for k in odds], list(1 / odds))
    return log_axis(title, [math.log10(_rarest(draws)), top], **ticks)


def _down_to_the_foot(shares: Array, draws: int) -> Array:
    return np.maximum(shares, 0.9 * _rarest(draws))


def tails_figure(result: Tails) -> go.Figure:
    """Both tails on one axis, each from the median outwards."""
    traces, words = [], []
    bound = Look(GREY, "dash")
    for name, tail, look, is_outer in (
        ("too short", result.lower, Look(BLUE), result.lower.level <= result.median),
        ("too long", result.upper, Look(RED), result.upper.level >= result.median),
    ):
        x = tail.level[is_outer] / result.median
        shares = _down_to_the_foot(tail.simulated[is_outer], result.draws)
        limits = _down_to_the_foot(tail.bound[is_outer], result.draws)
        traces += [
            curve(f"This much {name}", look, x, shares, fill="tozeroy", fillcolor=look.tint()),
            curve(f"Bound on being {name}", bound, x, limits),
        ]
        if (is_crossed := shares > 1.001 * limits).any():
            at = _place(x, shares, is_crossed.argmax())
            words.append(label("<b>over its<br>limit</b>", *at, "below right"))
    span = np.log10([result.lower.level[0], result.upper.level[-1]]) - math.log10(result.median)
    middle = len(x) // 2
    words += [
        label("← too short", 0, 0.1, "above left", colour=BLUE),
        label("too long →", 0, 0.1, "above right", colour=RED),
        label("proved limit", *_place(x, limits, middle), "above right", colour=GREY),
    ]
    ticks = named_ticks(["÷10", "typical", "×10", "×100"], [0.1, 1, 10, 100])
    return _figure(
        traces,
        right=24,
        xaxis=log_axis("A sketched length", span, tickangle=0, **ticks),
        yaxis=_chance_axis("Chance of being this far out", result.draws, top=0.5),
        annotations=words,
    )


def growth_figure(result: Growth) -> go.Figure:
    bands, level = result.bands, result.gaussian_mean
    limits = [0, 1.05 * max(float(bands.upper.max()), level)]
    name = "Heavy-tailed values" if result.constant else "Measured"
    ends = [(name, BLUE, bands.median[-1]), ("Gaussian values settle here", GREY, level)]
    return _figure(
        [
            *quartile_traces(name, Look(BLUE), bands),
            curve("Gaussian limit", Look(GREY, "dash"), bands.x[[0, -1]], [level] * 2),
        ],
        xaxis=log_axis("Values averaged, r", tickvals=bands.x[1::3].tolist()),
        yaxis=axis("Their average", range=limits),
        annotations=end_labels(ends, limits),
    )


def ordering_figure(result: Ordering) -> go.Figure:
    t, foot = result.t, _rarest(result.draws)
    laws = [
        ("Cauchy", Look(RED, "dash"), result.cauchy),
        ("p-stable", Look(BLUE), result.stable),
        ("Gaussian", Look(GREEN, "dashdot"), result.gaussian),
    ]
    traces = [
        curve(name, look, t, _down_to_the_foot(tail, result.draws)) for name, look, tail in laws
    ]
    seen = np.where(result.simulated > 0, result.simulated, np.nan)
    traces.append(dots("p-stable, simulated", Look(BLUE), t[::6], seen[::6], size=5))
    y_axis = _chance_axis("Chance of a larger value", result.draws, top=0.4)
    ends = [(name, look.colour, math.log10(max(tail[-1], foot))) for name, look, tail in laws[:2]]
    last = np.flatnonzero(result.gaussian > 10 * foot)[-1]
    at = _place(t, result.gaussian, last)
    words = [*end_labels(ends, y_axis["range"]), label("Gaussian", *at, "left", colour=GREEN)]
    excess = np.maximum(result.stable - result.cauchy, result.gaussian - result.stable)
    if (is_crossed := excess > 1e-3).any():
        cross = Look(RED, symbol="x")
        traces.append(dots("Out of order", cross, t[is_crossed], result.stable[is_crossed]))
        at = _place(t, result.stable, excess.argmax())
        words.append(label("<b>out of order</b>", *at, "above right", colour=RED))
    x_axis = log_axis("Size of a value", np.log10(t[[0, -1]]))
    return _figure(traces, right=72, xaxis=x_axis, yaxis=y_axis, annotations=words)


def truncation_figure(result: Truncation) -> go.Figure:
    lines = [
        ("Multipliers as drawn", Look(RED, "dash", "square"), result.plain),
        (f"The smallest {format_share(result.raised)} raised", Look(BLUE), result.truncated),
    ]
    scale = ShelvedAxis([result.plain.median, result.truncated.median])
    ends = [(name, look.colour, scale.log(bands.median[-1])) for name, look, bands in lines]
    return _figure(
        [marked_line(name, look, bands.x, bands.median) for name, look, bands in lines],
        xaxis=log_axis("Columns of A, d", tickvals=result.plain.x[::3].tolist()),
        yaxis=scale.axis("Distortion κ (lower is better)"),
        annotations=end_labels(ends, scale.limits),
    )


def race_figure(result: Race) -> go.Figure:
    """Each rival's median κ − 1 at the largest r, against the tail index."""
    errors = {
        name: np.array([result.final(regime.alpha, name) - 1 for regime in REGIMES])
        for name in RIVALS
    }
    scale = ShelvedAxis(list(errors.values()), infinite="lost<br>rank")
    names = dict(zip(RIVALS, ("Hashing all rows", "Sampling some rows"), strict=True))
    traces, ends = [], []
    for name, error in errors.items():
        look, places = embedding_look(name), np.arange(len(REGIMES))
        traces.append(marked_line(names[name], look, places, scale.placed(error)))
        ends.append((names[name], look.colour, scale.log(error[-1])))
    ticks = [f"{regime.alpha:g}" for regime in REGIMES]
    ticks[0], ticks[-1] = f"{ticks[0]}<br>wild", f"{ticks[-1]}<br>mild"
    title = "Error, κ − 1" + ", at least" * (not result.exact)
    return _figure(
        traces,
        xaxis=axis("Tails of the data, α", zeroline=False, **named_ticks(ticks)),
        yaxis=scale.axis(f"{title} (lower is better)", percent=True),
        annotations=end_labels(ends, scale.limits),
    )
