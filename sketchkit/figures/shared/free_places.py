"""Where a word fits beside some marks, clear of all else. Places are shares of the plot's sides."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from sketchkit.checks import Array
from sketchkit.figures.shared.extents import in_sight, places
from sketchkit.figures.shared.plain import Spec, axis_key, length_letter, numbers, plot_of
from sketchkit.figures.shared.traces import Trace

_LETTER = np.array([0.012, 0.06])  # its width and height, between a laptop's and a phone's
_SIDES = {
    "top right": (1, 1),
    "top left": (-1, 1),
    "bottom right": (1, -1),
    "bottom left": (-1, -1),
}
_IN_A_BAR = {"middle left": (-1, 0)}  # beyond its end, the word would name a longer bar
BAR_WIDTH = 10  # a line so thick is a bar
_ROOM_ENOUGH = 1.6  # in half-sizes of the word, from its middle
_CANDIDATES, _SAMPLES = 60, 150


def _is_lying_bar(trace: Trace) -> bool:
    return trace.get("orientation") == "h" or trace.get("line", {}).get("width", 0) >= BAR_WIDTH


def _shares(spec: Spec, plot: tuple[str, str], x: Array, y: Array) -> Array:
    """From places on the axes, which for a log axis are logarithms."""
    ranges = np.array([spec["layout"][axis_key(name)].get("range", (0, 1)) for name in plot], float)
    return (np.column_stack([x, y]) - ranges[:, 0]) / (ranges[:, 1] - ranges[:, 0])


def _ends(trace: Trace) -> dict[str, Array]:
    """A trace's points, or the far ends of its bars."""
    count = min(len(trace["x"]), len(trace["y"]))
    ends = {letter: numbers(trace[letter])[:count] for letter in "xy"}
    if trace["type"] == "bar":
        ends[length_letter(trace)] = ends[length_letter(trace)] + trace.get("base", 0)
    return ends


def _points(spec: Spec, trace: Trace) -> Array:
    plot, ends = plot_of(trace), _ends(trace)
    x, y = (places(ends[name[0]], spec["layout"][axis_key(name)]) for name in plot)
    return _shares(spec, plot, x, y)


def _word_points(text: str, at: Array, side: Sequence[float]) -> Array:
    lines = re.sub("<(?!br)[^>]*>", "", text).split("<br>")
    half = _LETTER * [max(map(len, lines)), len(lines)] / 2
    grid = np.stack(np.meshgrid(np.linspace(-1, 1, 9), [-1, 0, 1]), axis=-1).reshape(-1, 2)
    return at + half * (grid + side)


def _covered(spec: Spec, trace: Trace) -> Iterator[Array]:
    points, mode = _points(spec, trace), trace.get("mode", "lines")
    if mode == "text" and len(points) == 1:
        up, _, across = trace.get("textposition", "middle center").partition(" ")
        side = {"left": -1, "right": 1}.get(across, 0), {"bottom": -1, "top": 1}.get(up, 0)
        yield _word_points(str(np.ravel(trace["text"])[0]), points[0], side)
        return
    if trace["type"] == "scatter" and "lines" in mode and 1 < len(points) < _SAMPLES:
        along = np.linspace(0, len(points) - 1, _SAMPLES)
        points = np.column_stack([np.interp(along, range(len(points)), each) for each in points.T])
    yield points
    if trace["type"] == "bar" or trace.get("fill") == "tozeroy":
        towards_zero = np.array([length_letter(trace) == letter for letter in "xy"])
        yield from (points * np.where(towards_zero, share, 1) for share in np.linspace(0.1, 0.9, 9))


def _taken(spec: Spec, plot: tuple[str, str], more: Sequence[Trace]) -> Array:
    drawn = [t for t in (*spec["data"], *more) if plot_of(t) == plot and "x" in t and "y" in t]
    parts = [part for trace in drawn for part in _covered(spec, trace)]
    for note in spec["layout"].get("annotations", ()):
        if (note.get("xref"), note.get("yref")) == plot:
            across = {"left": 1, "right": -1}.get(note.get("xanchor"), 0)
            up = {"bottom": 1, "top": -1}.get(note.get("yanchor"), 0)
            at = _shares(spec, plot, numbers(note["x"]), numbers(note["y"]))[0]
            parts.append(_word_points(note["text"], at, (across, up)))
    points = np.concatenate([np.full((1, 2), 9.0), *parts])
    return points[np.isfinite(points).all(axis=1)]


def word_beside(spec: Spec, marks: Sequence[Trace], text: str) -> Trace | None:
    """The x, y, axes and `textposition` for `text`: by one of `marks`, clear of the rest."""
    half, best, most = _LETTER * [len(text), 1] / 2, None, -np.inf
    marks = [mark for mark in marks if "x" in mark and "y" in mark]
    for plot in sorted(set(map(plot_of, marks))):
        others, everything = (KDTree(_taken(spec, plot, more) / half) for more in ((), marks))
        for mark in (mark for mark in marks if plot_of(mark) == plot):
            seen = np.flatnonzero(in_sight(spec, mark))
            seen = seen[:: 1 + len(seen) // _CANDIDATES]
            points = np.nan_to_num(_points(spec, mark)[seen], nan=0.5)
            apart = np.minimum(others.query(points / half, p=np.inf)[0], 5)
            for side, signs in (_IN_A_BAR if _is_lying_bar(mark) else _SIDES).items():
                middles = points + 1.2 * half * signs
                room = np.minimum(everything.query(middles / half, p=np.inf)[0], _ROOM_ENOUGH)
                is_cut = (np.abs(middles - 0.5) + half > 0.5).any(axis=1)
                scores = 5 * np.minimum(room, 1.1) + room + apart / 3 - 10 * is_cut
                if scores.size and scores.max() > most:
                    most, at = scores.max(), seen[np.argmax(scores)]
                    best = {k: [mark[k][at]] for k in "xy"} | {"textposition": side}
                    best |= {"xaxis": plot[0], "yaxis": plot[1]}
                    if mark["type"] == "bar":
                        letter = length_letter(mark)
                        best[letter] = [float(_ends(mark)[letter][at])]
    return best
