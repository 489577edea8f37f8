"""κ̄₁ by method, and the tables of Clarkson et al. (2013) beside their published results."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.conditioning.basis_quality import BasisQuality
from sketchkit.analysis.conditioning.fct_study import TRANSFORMS, Interval, TableRerun
from sketchkit.figures.shared.axes import axis, log_axis, log_range, named_ticks, round_ticks
from sketchkit.figures.shared.guides import guide_line
from sketchkit.figures.shared.labels import ShelvedAxis, label
from sketchkit.figures.shared.layout import margins, new_figure, on_plot, side_by_side
from sketchkit.figures.shared.style import BLUE, GREY, ORANGE, RED, Look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import Trace, dots, marked_line

PLAIN_NAMES = {
    "cauchy": "Cauchy",
    "fct1": "Fast Cauchy 1",
    "fct2": "Fast Cauchy 2",
    "gaussian": "Gaussian",
    "srht": "Hadamard",
}
_OURS, _PUBLISHED = Look(BLUE, symbol="line-ns-open"), Look(ORANGE, symbol="line-ns-open")


def quality_figure(quality: BasisQuality, least: int) -> go.Figure:
    """A bar for each method, from `least`, the lowest κ̄₁ of any basis, to its median."""
    ranked = sorted((m for m in quality.labels if quality.values[m].size), key=quality.median)
    scale = ShelvedAxis(
        np.concatenate([[least], *quality.values.values()]), infinite="lost<br>rank"
    )
    traces: list[Trace] = []
    words = []
    for place, method in enumerate(ranked):
        name, values, median = (
            quality.labels[method],
            quality.values[method],
            quality.median(method),
        )
        ends = scale.placed([least, median])
        bar = {"mode": "lines", "line": {"color": BLUE, "width": 12}, "hoverinfo": "skip"}
        traces.append(marked_line(f"{name}, median", Look(BLUE), ends, [place] * 2) | bar)
        if len(values) > 1:
            under = np.full(len(values), place + 0.4)
            traces.append(dots(name, Look(GREY), scale.placed(values), under, size=4))
        words.append(label(f"<b>{format_number(median)}</b>", scale.log(median), place, "right"))
    low, high = scale.limits
    if any(len(values) > 1 for values in quality.values.values()):
        words.append(
            label("dots: single<br>draws", high + 0.2 * (high - low), 0.5, "left", colour=GREY)
        )
    names = [PLAIN_NAMES.get(method, quality.labels[method]) for method in ranked]
    ticks = named_ticks(names)
    kappa = scale.axis("How lopsided the basis is, κ̄₁ (shorter is better)", most=4)
    return new_figure(
        traces,
        xaxis=kappa | {"range": [low + 0.03 * (high - low), high + 0.22 * (high - low)]},
        yaxis=axis("", range=[len(ranked) - 0.4, -1.2], zeroline=False, showgrid=False, **ticks),
        shapes=[guide_line("x", least)],
        annotations=[*words, label(f"best possible: {least}", scale.log(least), -0.85, "right")],
        showlegend=False,
        margin=margins(left=140, top=10),
    )


def _ranges(name: str, look: Look, intervals: list[Interval], shift: float, plot: int) -> Trace:
    x = [value for interval in intervals for value in (*interval, np.nan)]
    y = np.repeat(np.arange(len(intervals)) + shift, 3)
    style = {"line": look.line(9), "hovertemplate": "%{x:.3g}"}
    return marked_line(name, look, x, y) | style | on_plot(plot)


def table_figure(rerun: TableRerun) -> go.Figure:
    titles = {"A₁": "A₁: badly scaled", "A₂": "A₂: a few lone rows"}
    ours = {key: [rerun.quartiles(key, method) for method in TRANSFORMS] for key in rerun.ours}
    theirs = {key: list(rerun.published.columns[key]) for key in rerun.ours}
    limits = log_range([*ours.values(), *theirs.values()], below=0.05, above=0.25)
    rows = axis("", range=[len(TRANSFORMS) - 0.4, -0.7], zeroline=False, showgrid=False)
    rows |= named_ticks([PLAIN_NAMES[method] for method in TRANSFORMS])
    kappa = log_axis("κ̄₁, middle half of the draws", limits, tickvals=round_ticks(*limits, most=5))
    layout = side_by_side(*((titles[key], kappa, rows) for key in ours), gap=0.16)
    traces = []
    for plot, key in enumerate(ours):
        for name, look, intervals, shift in (
            ("our rerun", _OURS, ours[key], -0.18),
            ("the paper", _PUBLISHED, theirs[key], 0.18),
        ):
            traces.append(_ranges(f"{key}, {name}", look, intervals, shift, plot))
            if np.isfinite(end := np.log10(intervals[0][1])):
                words = label(name, end, shift, "right", colour=look.colour, plot=plot)
                layout["annotations"].append(words)
        for place, method in enumerate(TRANSFORMS):
            start = np.log10(min(ours[key][place][0], theirs[key][place][0]))
            if rerun.ours[key].values[method].size and not rerun.agrees(key, method):
                is_height = key == "A₂" and method in ("gaussian", "srht")
                why = "our n is smaller" if is_height and rerun.n < rerun.published.n else "differs"
                side = "left" if start > np.mean(limits) - 0.3 else "above right"
                layout["annotations"].append(
                    label(why, start, place - 0.18, side, colour=RED, plot=plot)
                )
    return new_figure(traces, showlegend=False, margin=margins(left=110, top=16), **layout)
