"""Histograms of ‖SAx‖/‖Ax‖, one above another, each over a line that shows how far it reaches."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.distortion.ratios import Histogram, RatioSample, axis_range, histogram
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.figures.distortion.ratio_axis import RatioAxis
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.guides import guide_line
from sketchkit.figures.shared.kappa import kappa_text
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.overlays import overlay_looks
from sketchkit.figures.shared.style import Look, embedding_label
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import RESULT, Trace, compact

# Heights, where the tallest bar of each histogram is 1.
_STOREY = 1.6
_REACH_BELOW = 0.16
_DRAW_BINS = 70


def words(text: str, x: float, y: float, position: str, colour: str | None = None) -> Trace:
    """A trace and not an annotation, so that a frame can change it."""
    return {
        "type": "scatter",
        "name": "Label",
        "mode": "text",
        "x": [float(x)],
        "y": [float(y)],
        "text": [text],
        "textposition": position,
        "textfont": {"size": 14} | ({"color": colour} if colour else {}),
        "cliponaxis": False,
        "hoverinfo": "skip",
    }


def _full_name(name: str) -> str:
    """A name that is not one of our embeddings is the caller's own label."""
    return embedding_label(name) if name in EMBEDDINGS else name


def _steps(shown: Histogram, ratios: RatioAxis) -> tuple[Any, Any]:
    """The corners of the outline, and the count at each. Zeros are a bar like any other."""
    x = np.repeat(shown.edges, 2) if shown.counts.size else np.empty(0)
    counts = np.pad(np.repeat(shown.counts, 2), 1) if shown.counts.size else np.empty(0)
    if shown.zeros:
        x = np.r_[np.repeat(ratios.zero_edges(), 2), x]
        counts = np.r_[0, shown.zeros, shown.zeros, 0, counts]
    return x, counts


def _bars(shown: Histogram, ratios: RatioAxis, look: Look, floor: float, unit: str) -> Trace:
    x, counts = _steps(shown, ratios)
    return {
        "type": "scatter",
        "name": _full_name(shown.embedding),
        "meta": RESULT,
        "x": compact(x),
        "y": compact(floor + counts / counts.max()),
        "customdata": counts,
        "mode": "lines",
        "line": {"color": look.colour, "width": 2},
        "fill": "toself" if floor else "tozeroy",
        "fillcolor": look.tint(0.4),
        "hoveron": "points",
        "hovertemplate": f"%{{customdata}} {unit}<extra></extra>",
    }


def _beside(bars: Trace, ratios: RatioAxis, floor: float, text: str, colour: str | None) -> Trace:
    """Words by a histogram's shoulder, on the side with more room."""
    tall = bars["x"][bars["y"] > floor + 0.45]
    y = floor + (1.09 if text.count("<br>") < 2 and not colour else 0.75)  # over any ghost
    if tall.min() * tall.max() > 1.2 * ratios.limits[0] * ratios.limits[1]:
        return words(text.replace("<br>", "  <br>") + "  ", tall.min(), y, "middle left", colour)
    return words("  " + text.replace("<br>", "<br>  "), tall.max(), y, "middle right", colour)


def _reach(name: str, ends: Sequence[float], ratios: RatioAxis, look: Look, floor: float) -> Trace:
    return {
        "type": "scatter",
        "name": name,
        "meta": RESULT,
        "x": ratios.placed(ends).tolist(),
        "y": [floor - _REACH_BELOW] * len(ends),
        "text": [f"<b>{format_number(end)}</b>" for end in ends],
        "textposition": ["top left", "top right"],
        "textfont": {"size": 14},
        "mode": "lines+markers+text",
        "line": {"color": look.colour, "width": 3},
        "marker": {"color": look.colour, "size": 13, "symbol": ["triangle-left", "triangle-right"]},
        "cliponaxis": False,
        "hovertemplate": "%{text}",
    }


def _figure(
    histograms: Sequence[Histogram],
    reaches: Sequence[Sequence[float]],
    captions: Sequence[str],
    ratios: RatioAxis,
    *,
    unit: str,
    reach_is: str,
    marks: Sequence[Trace] = (),
) -> go.Figure:
    """The first histogram stands on the axis, so that it stays put when others are overlaid."""
    looks = overlay_looks([shown.embedding for shown in histograms])
    bars, lines, labels = [], [], []
    for index, shown in enumerate(histograms):
        look, floor = looks[shown.embedding], _STOREY * index
        bars.append(_bars(shown, ratios, look, floor, unit))
        name = f"{_full_name(shown.embedding)}: {reach_is}"
        lines.append(_reach(name, reaches[index], ratios, look, floor))
        colour = look.colour if len(histograms) > 1 else None
        labels.append(_beside(bars[-1], ratios, floor, captions[index], colour))
    if reaches[0]:
        middle = np.sqrt(np.prod(ratios.placed(reaches[0])))
        middle = np.clip(middle, ratios.at(0.15), ratios.at(0.85))
        labels.append(words(reach_is, middle, -_REACH_BELOW - 0.05, "bottom center"))
    top = _STOREY * (len(histograms) - 1) + 1.2
    heights = axis("How many, scaled to the peak", range=[-0.3 - 0.12 * len(histograms), top])
    heights |= {"showticklabels": False, "showgrid": False, "zeroline": False, "fixedrange": True}
    line = guide_line("x", 1) | {"yref": "y", "y1": top, "layer": "above"}
    return new_figure(
        [*bars, *lines, *labels, *marks],
        xaxis=ratios.layout() | {"showgrid": False, "ticks": "outside", "showline": True},
        yaxis=heights,
        shapes=[line],
        annotations=[label(ratios.name_of_one, 0, 1, "above") | {"yref": "y domain"}],
        showlegend=False,
        margin=margins(left=36, top=28),
    )


def ratio_axis(samples: Sequence[RatioSample], rescale: bool) -> RatioAxis:
    has_zero = any(sample.reaches_zero for sample in samples)
    return RatioAxis(axis_range(samples, rescale=rescale), has_zero, rescale)


def _count(sample: RatioSample, unit: str) -> str:
    zeros, count = int(sample.is_zero.sum()), len(sample.ratios)
    if not zeros:
        return f"{count:,} {unit}"
    share = f"all {count:,}" if zeros == count else f"{zeros:,} of {count:,}"
    return f"{share}<br>{unit.removeprefix('random<br>')}<br><b>come out as 0</b>"


def _named(sample: RatioSample) -> str:
    known = EMBEDDINGS.get(sample.embedding)
    name = f"<b>{known.label if known else sample.embedding}</b>"
    if sample.worst:
        name += f"<br>κ is {kappa_text(sample.worst)}"
    return name + ("<br>(has seen the data)" if known and known.has_seen_data else "")


def directions_figure(samples: Sequence[RatioSample], *, rescale: bool) -> go.Figure:
    """Many directions under one draw of each embedding, and the two worst."""
    ratios = ratio_axis(samples, rescale)
    histograms = [histogram(sample, ratios.limits, rescale=rescale) for sample in samples]
    is_alone = len(samples) == 1 and samples[0].embedding in EMBEDDINGS
    return _figure(
        histograms,
        [[end for end in (shown.low, shown.high) if end is not None] for shown in histograms],
        [_count(s, "random<br>directions") if is_alone else _named(s) for s in samples],
        ratios,
        unit="directions",
        reach_is="the worst directions",
    )


def draws_figure(samples: Sequence[RatioSample], *, rescale: bool, mark_first: bool) -> go.Figure:
    """One direction under many draws of each embedding."""
    ratios = ratio_axis(samples, rescale)
    histograms = [histogram(s, ratios.limits, rescale=rescale, bins=_DRAW_BINS) for s in samples]
    marks = []
    if mark_first:
        place = float(ratios.placed(histograms[0].first))
        side = "top right" if place < ratios.at(0.5) else "top left"
        mark = words("the S that it was<br>chosen against", place, 0.05, side)
        look = overlay_looks([samples[0].embedding])[samples[0].embedding]
        marker = look.marker(14) | {"symbol": "triangle-down"}
        marks.append(mark | {"name": "This seed's S", "mode": "markers+text", "marker": marker})
    alone = _count(samples[0], "draws of S") + ("" if ratios.has_zero else ",<br>one vector")
    return _figure(
        histograms,
        [[end / sample.scale(rescale) for end in sample.middle] for sample in samples],
        [alone] if len(samples) == 1 else [_named(sample) for sample in samples],
        ratios,
        unit="draws",
        reach_is="9 draws in 10",
        marks=marks,
    )
