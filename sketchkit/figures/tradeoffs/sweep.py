"""Figures that compare embeddings: sweeps, success maps, and distortion against time."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.tradeoffs.frontier import Frontier
from sketchkit.analysis.tradeoffs.success_map import SuccessMap
from sketchkit.analysis.tradeoffs.sweep import AXES, Sweep
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import Axis, log_axis, log_range, plain_ticks, round_ticks
from sketchkit.figures.shared.guides import corner_notes
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import (
    margins,
    new_figure,
    on_plot,
    side_by_side,
)
from sketchkit.figures.shared.line_chart import line_chart
from sketchkit.figures.shared.overlays import overlay_looks
from sketchkit.figures.shared.style import (
    RED,
    REFERENCE,
    SKY,
    Look,
    embedding_label,
)
from sketchkit.figures.shared.traces import Trace, band_traces, compact, curve, marked_line

QUANTITY_TITLES = {
    "distortion": "Distortion above 1, κ − 1",
    "regression": "Excess loss, loss ÷ best − 1",
    "time": "Seconds to make SA",
}
_RATE_COLOURS = {
    "colorscale": [[0, "#FBEBD0"], [0.5, SKY], [1, "#08406B"]],
    "zmin": 0,
    "zmax": 1,
    "showscale": False,
}
_NAME_SIZE = np.array([0.45, 0.07])  # as shares of a phone's plot

_TAG = {"font": {"color": "black"}, "bgcolor": "white"}  # words on a heat map


def format_slope(slope: float) -> str:
    return "none" if np.isnan(slope) else f"{round(slope, 2) + 0.0:.2f}".replace("-", "−")


def _ticks_at(title: str, values: Array, *, pad: float = 0.04) -> Axis:
    limits = np.log10([values[0], values[-1]])
    limits += np.array([-pad, pad]) * (limits[1] - limits[0])
    return log_axis(title, limits, tickvals=values.tolist())


def sweep_figure(sweep: Sweep) -> go.Figure:
    """Quartile bands on log axes. What is 0 or ∞ is drawn on the edge, and counted."""
    bands = [found.bands for found in sweep.curves.values()]
    limits = log_range([line for b in bands for line in (b.lower, b.median, b.upper)])
    inset = 0.02 * (limits[1] - limits[0])
    floor, ceiling = 10 ** (limits[0] + inset), 10 ** (limits[1] - inset)
    traces = []
    for name, look in overlay_looks(list(sweep.curves)).items():
        band = sweep.curves[name].bands
        is_drawn = band.draws > 0
        lines = (
            np.clip(y[is_drawn], floor, ceiling) for y in (band.lower, band.median, band.upper)
        )
        traces += band_traces(EMBEDDINGS[name].label, look, band.x[is_drawn], *lines)
    theory = next(iter(sweep.curves.values())).theory
    if np.isfinite(theory).sum() > 1:
        shape = curve("theory's slope", REFERENCE, sweep.x, theory, hoverinfo="skip")
        traces.append(shape | {"line": REFERENCE.line(1.5)})

    y_axis = log_axis(QUANTITY_TITLES[sweep.quantity], limits) | plain_ticks(round_ticks(*limits))
    notes = []
    if failed := sum(int(band.failed.sum()) for band in bands):
        _mark_edge(y_axis, ceiling, "∞")
        notes.append(f"Failed draws: {failed:,}")
    if any((band.lower < floor).any() for band in bands):
        _mark_edge(y_axis, floor, "≈ 0")
        zeros = sum(int(np.sum(band.median < floor)) for band in bands)
        notes.append(f"Medians near 0: {zeros}")
    return line_chart(traces, _ticks_at(AXES[sweep.over], sweep.x), y_axis, corner_notes(notes))


def _mark_edge(y_axis: Axis, edge: float, label: str) -> None:
    """Give the place where clipped values are drawn a tick of its own."""
    room = 0.05 * (y_axis["range"][1] - y_axis["range"][0])
    ticks = zip(y_axis["tickvals"], y_axis["ticktext"], strict=True)
    kept = [(tick, text) for tick, text in ticks if abs(np.log10(tick / edge)) > room]
    y_axis["tickvals"], y_axis["ticktext"] = zip(*kept, (edge, label), strict=True)


def _cell_edges(centres: Array) -> Array:
    logs = np.log(centres)
    padded = np.concatenate([[2 * logs[0] - logs[1]], logs, [2 * logs[-1] - logs[-2]]])
    return np.exp((padded[1:] + padded[:-1]) / 2)


def map_figure(found: SuccessMap) -> go.Figure:
    """One heat map of success rate for each embedding, with the half-way edge drawn on it."""
    x_edges, r_edges = _cell_edges(found.x), _cell_edges(found.rows)
    traces: list[Trace] = []
    plots, notes = [], []
    for index, name in enumerate(found.names):
        heat = {"type": "heatmap", "name": embedding_label(name)} | _RATE_COLOURS
        heat |= on_plot(index)
        cells = {"x": x_edges, "y": r_edges, "z": compact(found.rates[index]), "xgap": 1, "ygap": 1}
        places = [[f"r = {r:,}, {found.over} = {x}" for x in found.x] for r in found.rows]
        hover = {"text": places, "hovertemplate": "%{text}: %{z:.0%} succeed<extra></extra>"}
        traces.append(heat | cells | hover)
        edge = found.edge(name)
        traces.append(marked_line("Half succeed", Look(RED), found.x, edge, **on_plot(index)))
        works, fails = f"<b>works</b>: κ ≤ {found.target:g}", "<b>fails</b>"
        if found.rates[index, -1, 0] >= 0.5:
            corner = corner_notes([works], plot=index, right=False)
            notes.append(corner[0] | _TAG)
        if found.rates[index, 0, -1] < 0.5:
            corner = corner_notes([fails], plot=index, top=False)
            notes.append(corner[0] | _TAG)
        if np.isfinite(edge[-1]):
            x, y = np.log10([found.x[-1], edge[-1]])
            tag = label(f"half succeed: {edge[-1]:,.0f} rows", x, y, "left", plot=index)
            notes.append(tag | _TAG | {"xshift": -10, "yshift": 8})
        plots.append(
            (
                embedding_label(name),
                _ticks_at(AXES[found.over], found.x) | {"range": np.log10(x_edges[[0, -1]])},
                log_axis("" if index else AXES["r"], np.log10(r_edges[[0, -1]]).tolist()),
            )
        )
    for _, x_axis, y_axis in plots:
        x_axis["showgrid"] = y_axis["showgrid"] = False
        y_axis["tickvals"] = found.rows[::-2].tolist()
    layout = side_by_side(*plots)
    layout["annotations"] += notes
    return new_figure(traces, showlegend=False, margin=margins(top=10), **layout)


def frontier_figure(found: Frontier) -> go.Figure:
    """Median distortion against median time: a line an embedding, named at its largest r."""
    kappa, milliseconds = found.kappa.median, 1e3 * found.seconds.median
    is_drawn = np.isfinite(kappa) & np.isfinite(milliseconds)
    times = log_range(milliseconds[is_drawn], below=0.2, above=0.2)
    limits = log_range(kappa, below=0.3, above=0.12)
    size = np.array([times[1] - times[0], limits[1] - limits[0]])
    traces, notes, taken = list[Trace](), [], list[Array]()
    for name, look in overlay_looks(list(dict.fromkeys(found.names.tolist()))).items():
        chosen, title = is_drawn & (found.names == name), EMBEDDINGS[name].label
        if not chosen.any():
            continue
        rows = found.rows[chosen]
        trace = marked_line(title, look, milliseconds[chosen], kappa[chosen], legendgroup=name)
        trace |= {"customdata": rows, "hovertemplate": "r = %{customdata:,}: κ = %{y:.3g}"}
        sizes = [f"r = {r:,} " for r in rows] if not traces else []
        words = {"mode": "lines+markers+text", "text": sizes, "textposition": "middle left"}
        traces.append(trace | words)
        place = np.log10([trace["x"][-1], trace["y"][-1]])
        while any((np.abs(place - other) < size * _NAME_SIZE).all() for other in taken):
            place[1] -= 0.02 * size[1]
        taken.append(place)
        notes.append(label(title, place[0], place[1], "below", colour=look.colour) | {"yshift": -5})
    limits[0] = min([limits[0], *(place[1] - 0.18 * size[1] for place in taken)])
    failed = int(np.sum(np.isinf(kappa)))
    notes += corner_notes([f"{failed} choices with κ = ∞ are not drawn"] * bool(failed))
    notes += corner_notes(["↙ faster and more accurate"], right=False, top=False)
    ticks = plain_ticks(round_ticks(max(limits[0], 0), limits[1]))  # no κ is below 1
    return new_figure(
        traces,
        xaxis=log_axis("Milliseconds to make the sketch", times),
        yaxis=log_axis("Distortion κ", limits, **ticks),
        annotations=notes,
        showlegend=False,
        margin=margins(top=10),
    )
