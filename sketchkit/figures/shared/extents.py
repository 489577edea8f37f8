"""How far a figure's marks reach along its axes, and whether any can be seen at all.

A place on a log axis is its log₁₀, as in Plotly's ranges.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.checks import Array
from sketchkit.figures.shared.plain import (
    Spec,
    axis_key,
    axis_names,
    bar_bases,
    frame_traces,
    holds_names,
    is_picture,
    length_letter,
    numbers,
    plain,
    plot_of,
)
from sketchkit.figures.shared.traces import Trace

_PADDING, _PADDING_FOR_WORDS = 0.06, 0.16  # shares of the length that is drawn on


def places(values: Any, axis: Spec) -> Array:
    """NaN for a value that has no place on the axis."""
    found = numbers(values)
    if axis.get("type") == "log":
        found = np.log10(np.where(found > 0, found, np.nan))
    return np.where(np.isfinite(found), found, np.nan)


def _spread(centres: Array, widths: Any = None) -> Array:
    """The edges of bars or cells."""
    gaps = np.diff(np.unique(centres[np.isfinite(centres)]))
    half = numbers(widths if widths is not None else gaps.min() if gaps.size else 1) / 2
    return np.r_[centres - half, centres + half]


def _coordinates(trace: Trace, letter: str) -> Array:
    if letter in trace:
        return numbers(trace[letter])
    if is_picture(trace) and "z" in trace:
        count = np.shape(trace["z"])[letter == "x"]
    else:
        count = len(trace.get("y" if letter == "x" else "x", ()))
    return numbers(trace.get(f"{letter}0", 0))[0] + trace.get(f"d{letter}", 1) * np.arange(count)


def _reach(trace: Trace, letter: str, axis: Spec, base: Array | None) -> Iterator[Array]:
    """The places that a trace covers."""
    values, kind = _coordinates(trace, letter), trace.get("type")
    if kind == "box" and letter == length_letter(trace):
        parts = (letter, "lowerfence", "q1", "q3", "upperfence")
        yield from (places(trace.get(part), axis) for part in parts)
    elif kind == "bar" and letter == length_letter(trace):
        start = base if base is not None and len(base) == len(values) else np.zeros(len(values))
        yield places(np.r_[start, start + values], axis)
    elif kind in ("bar", "box") or is_picture(trace):
        is_linear = axis.get("type") != "log"
        yield _spread(places(values, axis), trace.get("width") if is_linear else None)
    else:
        yield places(np.r_[values, 0] if trace.get("fill") == f"tozero{letter}" else values, axis)
    if "array" in (error := trace.get(f"error_{letter}", {})):
        above, below = numbers(error["array"]), numbers(error.get("arrayminus", error["array"]))
        if len(above) == len(values):
            yield places(np.r_[values + above, values - below], axis)


def matched(spec: Spec, name: str) -> list[str]:
    """The axes that move with this one, and itself."""
    leaders = {n: spec["layout"][axis_key(n)].get("matches", n) for n in axis_names(spec)}
    return [other for other, leader in leaders.items() if leader == leaders[name]]


def traces_on(spec: Spec, name: str) -> list[tuple[int, Trace]]:
    """What is drawn on an axis, in any frame."""
    data, group = spec["data"], matched(spec, name)
    later = [(index, data[index] | change) for index, change in frame_traces(spec)]
    return [(i, t) for i, t in (*enumerate(data), *later) if plot_of(t)[name[0] == "y"] in group]


def is_categorical(spec: Spec, name: str) -> bool:
    if spec["layout"][axis_key(name)].get("type") == "category":
        return True
    group = matched(spec, name)
    traces = (trace for trace in spec["data"] if plot_of(trace)[name[0] == "y"] in group)
    return any(holds_names(trace.get(name[0])) for trace in traces)


def drawn_places(spec: Spec, name: str) -> Array:
    axis, bases = spec["layout"][axis_key(name)], bar_bases(spec)
    parts = [
        part for i, t in traces_on(spec, name) for part in _reach(t, name[0], axis, bases.get(i))
    ]
    for shape in spec["layout"].get("shapes", ()):
        if shape.get(f"{name[0]}ref", name[0]) == name:
            parts.append(places([shape.get(f"{name[0]}{end}") for end in "01"], axis))
    found = np.concatenate([[], *parts])
    return found[np.isfinite(found)]


def _own_range(spec: Spec, name: str) -> list[float] | None:
    """A range around what is drawn, much as Plotly would choose it."""
    axis, found = spec["layout"][axis_key(name)], drawn_places(spec, name)
    if not found.size or is_categorical(spec, name):
        return None
    traces = [trace for _, trace in traces_on(spec, name)]
    if is_linear := axis.get("type") != "log":
        found = np.r_[found, 0] if axis.get("rangemode") == "tozero" else found
    low, high = float(found.min()), float(found.max())
    span = high - low if high - low > 1e-9 * abs(high) else 10 * (abs(high) or 1) ** is_linear
    bars = [t for t in traces if t.get("type") == "bar" and length_letter(t) == name[0]]
    has_words = any("text" in bar or "texttemplate" in bar for bar in bars)
    padding = 0 if any(map(is_picture, traces)) else _PADDING_FOR_WORDS if has_words else _PADDING
    is_filled = any(trace.get("fill") == f"tozero{name[0]}" for trace in traces)
    stands = is_linear and low == 0 and (bars or is_filled or axis.get("rangemode") == "tozero")
    ends = [low if stands else low - padding * span, high + padding * span]
    is_image = name[0] == "y" and any(trace.get("type") == "image" for trace in traces)
    return ends[::-1] if axis.get("autorange") == "reversed" or is_image else ends


def fix_ranges(spec: Spec) -> Spec:
    """Give each numeric axis a range, in place: one left to Plotly could not be held or shared."""
    for name in axis_names(spec):
        axis = spec["layout"][axis_key(name)]
        if "range" in axis and None not in axis["range"]:
            continue
        group = (spec["layout"][axis_key(other)] for other in matched(spec, name))
        given = next((a["range"] for a in group if None not in a.get("range", [None])), None)
        if (ends := given or _own_range(spec, name)) is not None:
            half_given = zip(axis.get("range", (None, None)), ends, strict=True)
            axis["range"] = [end if own is None else own for own, end in half_given]
            axis.pop("autorange", None)
    return spec


def in_sight(spec: Spec, trace: Trace) -> Any:
    """Which of a trace's points lie within both axes."""
    masks = []
    for name in plot_of(trace):
        axis, letter = spec["layout"].get(axis_key(name), {}), name[0]
        if holds_names(trace.get(letter)):
            masks.append(np.ones(len(trace[letter]), dtype=bool))
            continue
        found = places(_coordinates(trace, letter), axis)
        low, high = sorted(axis.get("range", (-np.inf, np.inf)))
        masks.append((found >= low - 1e-6) & (found <= high + 1e-6))
    count = min(map(len, masks))
    return masks[0][:count] & masks[1][:count]


def _area_letter(trace: Trace) -> str | None:
    """The direction in which bars, or a filled curve, rise from zero."""
    if trace.get("type") == "bar":
        return length_letter(trace)
    return {"tozerox": "x", "tozeroy": "y"}.get(trace.get("fill", ""))


def _shows(spec: Spec, trace: Trace) -> bool:
    if is_picture(trace):
        return "source" in trace or bool(np.isfinite(numbers(trace.get("z"))).any())
    if trace.get("type") == "box":
        return bool(np.isfinite(numbers(trace.get("median", trace.get("y")))).any())
    if letter := _area_letter(trace):
        return bool(np.nan_to_num(numbers(trace.get(letter))).any())
    if trace.get("mode") == "lines" and len(trace.get("x", ())) == 2:  # both ends may lie outside
        return bool(np.isfinite(numbers(trace.get("y"))).all())
    return trace.get("mode") != "text" and bool(in_sight(spec, trace).any())


def empty_plots(figure: go.Figure | Spec) -> list[str]:
    """The plots, named by their x axes, that show no mark, or a histogram with nothing in it."""
    spec = fix_ranges(plain(figure))
    empty = []
    for name in [name for name in axis_names(spec) if name[0] == "x"] or ["x"]:
        traces = [t for t in spec["data"] if plot_of(t)[0] == name and t.get("visible", True)]
        histograms = [t for t in traces if _area_letter(t) and t.get("type") != "bar"]
        bars = [t for t in traces if t.get("type") == "bar"]
        if not any(_shows(spec, trace) for trace in (histograms + bars if histograms else traces)):
            empty.append(name)
    return empty
