"""A figure in the house style: its plots in a row, and a slider that works in the browser."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.figures.shared.axes import MOST_TICKS, Axis, plain_ticks, positive_logs, round_ticks
from sketchkit.figures.shared.frames import FramedFigure
from sketchkit.figures.shared.style import BLUE, GREY, SKY
from sketchkit.figures.shared.traces import Trace

Plot = tuple[str, Axis, Axis]  # title, x axis, y axis

HEIGHT = 400  # with the title and one row of controls, this fills a 1366×768 screen
FONT_SIZE = 13
LEGEND_ABOVE = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"}
LEGEND_AT_RIGHT = {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top"}
PLOT_TITLE = "plot title"  # the name of such annotations, so that `screens` can find them
CAPTION = "caption"  # likewise, of a sentence above all the plots
KEEPS_ITS_WIDTH = "keeps its width"  # a layout's `meta`, if marks and labels must shrink on a phone

SLIDER_HEIGHT = 72

_SLIDER_MARGIN = 60 + SLIDER_HEIGHT
_NARROW_PLOT = 0.3  # of the figure's width
_TICKS_IF_NARROW = 6  # Plotly turns crowded labels on their side


def margins(*, left: int = 72, right: int = 24, top: int = 48, bottom: int = 60) -> dict[str, int]:
    """Plotly widens a margin that is too narrow, but only by drawing everything a second time."""
    return {"l": left, "r": right, "t": top, "b": bottom, "pad": 4}


def _drawn_span(name: str, traces: Sequence[Trace], axes: Mapping[str, Axis]) -> list[float]:
    """The range in log₁₀ of what is drawn on an axis, or on those that it is matched with."""
    letter, leader = name[0], axes[name].get("matches", name)
    group = {other for other in axes if axes[other].get("matches", other) == leader}
    drawn = [t[letter] for t in traces if t.get(f"{letter}axis", letter) in group and letter in t]
    logs = positive_logs(np.concatenate([[], *drawn]))
    low, high = (float(logs.min()), float(logs.max())) if logs.size else (0.0, 0.0)
    return [low - 0.05 * (high - low), high + 0.05 * (high - low)]  # as Plotly pads it


def _finished_axes(traces: Sequence[Trace], layout: Mapping[str, Any]) -> dict[str, Axis]:
    axes = {key.replace("axis", ""): layout[key] for key in layout if key[1:5] == "axis"}
    finished = {}
    for name, given in axes.items():
        ticks: Axis = {"tickfont": {"size": FONT_SIZE}, "automargin": True}
        if given.get("type") == "log" and "ticktext" not in given:
            values = given.get("tickvals")
            if values is None:
                low, high = given.get("range") or _drawn_span(name, traces, axes)
                start, end = given.get("domain", (0, 1))
                is_narrow = name[0] == "x" and end - start < _NARROW_PLOT
                values = round_ticks(low, high, most=_TICKS_IF_NARROW if is_narrow else MOST_TICKS)
            ticks |= plain_ticks(values)
        title = {"title": given["title"] | {"standoff": 8}} if "title" in given else {}
        finished[f"{name[0]}axis{name[1:]}"] = ticks | given | title
    return finished


def new_figure(traces: Sequence[Trace], **layout: Any) -> go.Figure:
    """A figure in the house style, with plain ticks on each of its log axes."""
    house = {
        # With an empty template Plotly copies in its large default. The app supplies the theme.
        "template": {"layout": {"colorway": [BLUE]}},
        "height": HEIGHT,
        "font": {"size": FONT_SIZE},
        "margin": margins(),
    }
    legend = {"legend": layout.get("legend", LEGEND_ABOVE) | {"font": {"size": FONT_SIZE}}}
    return FramedFigure(traces, house | layout | legend | _finished_axes(traces, layout))


def _axis_suffix(index: int) -> str:
    return str(index + 1) if index else ""


def on_plot(index: int) -> dict[str, str]:
    return {"xaxis": f"x{_axis_suffix(index)}", "yaxis": f"y{_axis_suffix(index)}"}


def side_by_side(
    *plots: Plot, widths: Sequence[float] | None = None, gap: float = 0.09
) -> dict[str, Any]:
    """Layout for plots in a row. Place traces with `on_plot`."""
    shares = np.asarray(widths or [1.0] * len(plots))
    shares = shares / shares.sum() * (1 - gap * (len(plots) - 1))
    layout: dict[str, Any] = {"annotations": []}
    left = 0.0
    for index, (title, x_axis, y_axis) in enumerate(plots):
        suffix = _axis_suffix(index)
        right = min(1.0, left + float(shares[index]))
        layout[f"xaxis{suffix}"] = {"domain": [left, right], "anchor": f"y{suffix}", **x_axis}
        layout[f"yaxis{suffix}"] = {"domain": [0, 0.92], "anchor": f"x{suffix}", **y_axis}
        layout["annotations"].append(
            {"name": PLOT_TITLE, "text": f"<b>{title}</b>", "showarrow": False, "yanchor": "bottom"}
            | {"xref": f"x{suffix} domain", "x": 0.5, "yref": f"y{suffix} domain", "y": 1}
        )
        left = right + gap
    return layout


def add_scrubber(
    figure: go.Figure, frames: Mapping[str, Mapping[str, Any]], *, title: str, active: int
) -> go.Figure:
    """A slider that swaps frames in the browser as it is dragged, with no call to the server.

    `frames` maps a slider label to a frame's "data", and optionally "traces" and "layout". Send
    only what changes, and fix the axis ranges so that they hold still.
    """
    at_once = {
        "mode": "immediate",
        "frame": {"duration": 0, "redraw": True},
        "transition": {"duration": 0},
    }
    steps = [{"label": label, "method": "animate", "args": [[label], at_once]} for label in frames]
    figure.frames = [{"name": label, **frame} for label, frame in frames.items()]
    figure.layout.margin.b = _SLIDER_MARGIN
    figure.layout.sliders = [
        {
            "active": active,
            "steps": steps,
            "currentvalue": {"prefix": f"{title} ", "offset": 2},
            "pad": {"t": 52, "b": 0},  # clear of the axis titles
            "transition": {"duration": 0},
            "bgcolor": BLUE,
            "activebgcolor": SKY,
            "tickcolor": GREY,
        }
    ]
    return figure
