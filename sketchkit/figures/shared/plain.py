"""A figure as plain dicts and arrays, which can be changed and sent with no check by Plotly."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from sketchkit.checks import Array
from sketchkit.figures.shared.frames import FramedFigure, encoded
from sketchkit.figures.shared.traces import Trace

Spec = dict[str, Any]  # "data", "layout" and "frames"


def _copied(value: Any) -> Any:
    """New dicts and lists around the same arrays, which nothing here changes in place."""
    if isinstance(value, str | float | int):  # most values, and the test for a Mapping is slow
        return value
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_copied(item) for item in value]
    return value


def plain(figure: go.Figure | Spec) -> Spec:
    """A copy that is safe to change."""
    if isinstance(figure, dict):
        return _copied(figure)
    frames = figure.plain_frames if isinstance(figure, FramedFigure) else ()
    return {
        "data": [trace.to_plotly_json() for trace in figure.data],
        "layout": figure.layout.to_plotly_json(),
        "frames": _copied(frames),
    }


def to_json(spec: Spec) -> str:
    """What `Plotly.react` takes."""
    return to_json_plotly(spec | {part: encoded(spec[part]) for part in ("data", "frames")})


def axis_key(name: str) -> str:
    """Where a layout keeps the axis that a trace calls "x2"."""
    return f"{name[0]}axis{name[1:]}"


def axis_names(spec: Spec) -> list[str]:
    return [key.replace("axis", "") for key in spec["layout"] if key[1:5] == "axis"]


def plot_of(trace: Trace) -> tuple[str, str]:
    return trace.get("xaxis", "x"), trace.get("yaxis", "y")


def frame_traces(spec: Spec) -> Iterator[tuple[int, Trace]]:
    """What each frame changes, with the number of the trace that it changes."""
    for frame in spec["frames"]:
        changes = frame.get("data", ())
        yield from zip(frame.get("traces", range(len(changes))), changes, strict=False)


def numbers(values: Any) -> Array:
    """A trace's coordinates, with NaN for a gap or a name."""
    try:
        return np.atleast_1d(np.asarray(() if values is None else values, dtype=float))
    except (TypeError, ValueError):
        return np.full(len(values), np.nan)


def holds_names(values: Any) -> bool:
    return values is not None and len(values) > 0 and isinstance(values[0], str)


def is_picture(trace: Trace) -> bool:
    return trace.get("type") in ("heatmap", "image", "contour")


def length_letter(bar: Trace) -> str:
    return "x" if bar.get("orientation") == "h" else "y"


def bar_bases(spec: Spec) -> dict[int, Array]:
    """Where the bars of each bar trace start, by the trace's number."""
    is_stacked = spec["layout"].get("barmode") in ("stack", "relative")
    tops: dict[Any, float] = {}
    bases = {}
    for index, trace in enumerate(spec["data"]):
        if trace.get("type") != "bar":
            continue
        letter = length_letter(trace)
        lengths = np.nan_to_num(numbers(trace.get(letter)))
        base = bases[index] = np.zeros(len(lengths)) + numbers(trace.get("base", 0))
        if is_stacked and "base" not in trace:
            places = trace.get("y" if letter == "x" else "x", range(len(lengths)))
            for k, (place, length) in enumerate(zip(places, lengths, strict=False)):
                is_below = length < 0 and spec["layout"]["barmode"] == "relative"
                key = (plot_of(trace), place, is_below)
                base[k] = tops.get(key, 0.0)
                tops[key] = base[k] + length
    return bases
