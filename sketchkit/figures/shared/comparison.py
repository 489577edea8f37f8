"""Two results in one figure: shared axes, and the earlier as a labelled ghost."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.figures.shared.extents import fix_ranges
from sketchkit.figures.shared.free_places import BAR_WIDTH, word_beside
from sketchkit.figures.shared.layout import PLOT_TITLE
from sketchkit.figures.shared.plain import (
    Spec,
    axis_key,
    axis_names,
    bar_bases,
    frame_traces,
    is_picture,
    length_letter,
    numbers,
    plain,
    plot_of,
)
from sketchkit.figures.shared.shared_axes import are_alike, share_axes
from sketchkit.figures.shared.style import GREY, Look
from sketchkit.figures.shared.traces import BACKDROP, RESULT, Trace

GHOST = "ghost"  # the `meta` of every trace that a comparison adds

_SHAPE = ("type", "x", "y", "x0", "dx", "y0", "dy", "xaxis", "yaxis", "orientation", "width")
_BOX = ("q1", "median", "q3", "lowerfence", "upperfence", "boxpoints")
_VEIL = "rgba(215,217,222,0.55)"  # shows on the page, and on a longer bar
_TWIN_SHARE = 0.45  # of a heat map's width, for the earlier one beside it


def _is_same(a: Trace, b: Trace) -> bool:
    if a.get("type") != b.get("type") or plot_of(a) != plot_of(b):
        return False
    return all(
        np.array_equal(numbers(a.get(key)), numbers(b.get(key)), equal_nan=True)
        for key in ("y", "x", "z", "median")
    )


def _is_worth_a_ghost(trace: Trace) -> bool:
    is_band = trace.get("line", {}).get("width") == 0
    is_cloud = trace.get("mode") == "markers" and trace.get("hoverinfo") == "skip"
    is_aside = is_band or is_cloud or trace.get("mode") == "text" or trace.get("meta") == BACKDROP
    return trace.get("visible", True) is True and not is_aside


def _one_colour(trace: Trace) -> str:
    colours = (trace.get(part, {}).get("color") for part in ("line", "marker"))
    return next((c for c in colours if isinstance(c, str) and c.startswith("#")), GREY)


def _ghost(trace: Trace, label: str) -> Trace:
    """The same shape: hollow, dotted and faint."""
    colour = _one_colour(trace)
    ghost = {key: trace[key] for key in (*_SHAPE, *_BOX, "offset", "offsetgroup") if key in trace}
    ghost |= {"name": f"{label}: {trace.get('name', '')}", "meta": GHOST, "opacity": 0.6}
    ghost |= {"showlegend": False, "hoverinfo": "name"}
    if trace["type"] == "bar":
        outline = {"color": GREY, "width": 1.5}
        return ghost | {"opacity": 0.9, "marker": {"color": Look(GREY).tint(0.12), "line": outline}}
    if trace["type"] == "box":
        return ghost | {"line": {"color": GREY, "width": 1}, "fillcolor": Look(GREY).tint(0.1)}
    if (width := trace.get("line", {}).get("width", 0)) >= BAR_WIDTH:
        return ghost | {"opacity": 0.9, "mode": "lines", "line": {"color": _VEIL, "width": width}}
    marker, mode = trace.get("marker", {}), trace.get("mode", "lines").replace("+text", "")
    symbols = np.atleast_1d(marker.get("symbol", "circle"))
    hollow = [s if "-open" in s else f"{s}-open" for s in map(str, symbols)]
    line = {"color": colour, "dash": "dot", "width": 2}
    ghost |= {"mode": mode, "line": line | {"shape": trace.get("line", {}).get("shape", "linear")}}
    ghost["marker"] = {"color": colour, "size": marker.get("size", 6)}
    ghost["marker"]["symbol"] = hollow if len(hollow) > 1 else hollow[0]
    if trace.get("fill") in ("tozerox", "tozeroy"):
        ghost |= {"fill": trace["fill"], "fillcolor": Look(GREY).tint(0.3)}
    return ghost


def _label(spec: Spec, ghosts: list[Trace], label: str) -> list[Trace]:
    if (place := word_beside(spec, ghosts, label)) is None:
        return []
    words = {"type": "scatter", "mode": "text", "text": [f"<i>{label}</i>"], "meta": GHOST}
    # Clipped: one unclipped trace makes Plotly hide the others' words at the plot's edge.
    return [words | place | {"name": label, "showlegend": False, "hoverinfo": "skip"}]


def _number_bars(spec: Spec) -> None:
    """Grouped bars make room for each new trace, unless it shares an offset group."""
    if spec["layout"].get("barmode", "group") == "group":
        bars = [trace for trace in spec["data"] if trace["type"] == "bar"]
        for index, bar in enumerate(bars):
            earlier = sum(plot_of(other) == plot_of(bar) for other in bars[:index])
            bar.setdefault("offsetgroup", str(earlier))


def _veil_if_covered(ghost: Trace, name: str, after: Spec) -> None:
    """A faint bar would be lost on a longer one, so there it is pale."""
    letter = length_letter(ghost)
    for bar in after["data"]:
        was, now = numbers(ghost.get(letter)), numbers(bar.get(letter))
        if (bar["type"], bar.get("name"), len(now)) == ("bar", name, len(was)):
            is_covered = np.abs(was) < np.abs(now)
            ghost["marker"]["color"] = np.where(is_covered, _VEIL, Look(GREY).tint(0.12)).tolist()


def _ghosts(before: Spec, after: Spec, chosen: list[int], label: str) -> list[Trace]:
    _number_bars(before)
    _number_bars(after)
    traces, bases = before["data"], bar_bases(before)
    results = [index for index in chosen if traces[index].get("meta") == RESULT]
    ghosts = []
    for index in results or [index for index in chosen if _is_worth_a_ghost(traces[index])]:
        ghost = _ghost(traces[index], label)
        if ghost["type"] == "bar":
            _veil_if_covered(ghost, traces[index].get("name"), after)
        is_stacked = before["layout"].get("barmode") in ("stack", "relative")
        if index in bases and (is_stacked or "base" in traces[index]):
            ghost["base"] = bases[index]  # which also keeps it out of the new stack
        ghosts.append(ghost)
    return [*ghosts, *_label(after, ghosts, label)]


def _add_twin(before: Spec, after: Spec, plot: tuple[str, str], label: str) -> None:
    """One picture would hide another, so the earlier stands faintly at its left."""
    layout = after["layout"]
    number = 1 + max(int(name[1:] or 1) for name in axis_names(before) + axis_names(after))
    x_axis, y_axis = (layout[axis_key(name)] for name in plot)
    start, end = x_axis.get("domain", (0, 1))
    middle = start + _TWIN_SHARE * (end - start)
    for name, other, domain in zip(
        plot, "yx", ([start, middle], y_axis.get("domain", [0, 1])), strict=True
    ):
        twin = plain(before["layout"][axis_key(name)]) | {"anchor": f"{other}{number}"}
        twin = {key: value for key, value in twin.items() if key not in ("matches", "scaleanchor")}
        layout[f"{name[0]}axis{number}"] = twin | {"domain": domain}
    layout[f"xaxis{number}"].pop("title", None)
    labels = [list(axis.get("ticktext", ())) for axis in (y_axis, layout[f"yaxis{number}"])]
    is_alike = are_alike(before, after, plot[1]) and labels[0] == labels[1]
    x_axis["domain"] = [middle + (0.03 if is_alike else 0.16) * (end - start), end]
    if is_alike:
        y_axis |= {"showticklabels": False, "title": {"text": ""}}
    moved = {"xaxis": f"x{number}", "yaxis": f"y{number}", "meta": GHOST, "opacity": 0.55}
    for trace in before["data"]:
        if plot_of(trace) == plot:
            quiet = {"showscale": False} if is_picture(trace) else {"showlegend": False}
            after["data"].append(trace | moved | ({} if trace["type"] == "image" else quiet))
    layout.setdefault("annotations", []).append(
        {"name": PLOT_TITLE, "text": f"<i>{label}</i>", "showarrow": False, "yanchor": "bottom"}
        | {"xref": f"x{number} domain", "x": 0, "xanchor": "left"}
        | {"yref": f"y{number} domain", "y": 1}
    )


def compared(
    before: go.Figure | Spec, after: go.Figure | Spec, label: str = "Before"
) -> tuple[Spec, Spec]:
    """Both figures on shared axes, and the later with a ghost of the earlier.

    Parameters
    ----------
    before, after
        Figures of one view. Neither is changed.
    label
        A word or two, written on the ghost.

    Returns
    -------
    Plain copies of `before` and `after`, for `to_json`.

    Notes
    -----
    Axes are shared if they have the same scale and their titles begin alike. A plot whose axes
    measure something else gets no ghost, and nor does a mark that has not moved.
    """
    earlier, later = fix_ranges(plain(before)), fix_ranges(plain(after))
    share_axes(later, earlier)
    traces = earlier["data"]
    moved = [i for i, t in enumerate(traces) if not any(_is_same(t, u) for u in later["data"])]
    pictured = {plot_of(t) for t in later["data"] if is_picture(t)}
    twinned = pictured & {plot_of(traces[i]) for i in moved if is_picture(traces[i])}
    alike = {name for name in axis_names(later) if are_alike(earlier, later, name)}
    overlaid = [
        index
        for index in moved
        if (plot := plot_of(traces[index])) not in twinned
        and alike.issuperset(plot)
        and not is_picture(traces[index])
    ]
    later["data"] += _ghosts(earlier, later, overlaid, label)
    for plot in sorted(twinned):
        _add_twin(earlier, later, plot, label)
    return earlier, later


def has_ghost(spec: Spec) -> bool:
    return any(trace.get("meta") == GHOST for trace in spec["data"])


def leave_ghost_on_drag(spec: Spec, label: str) -> None:
    """As soon as its slider moves, the figure shows where it was. Changes `spec`."""
    moving = sorted({i for i, _ in frame_traces(spec) if not is_picture(spec["data"][i])})
    ghosts = _ghosts(spec, spec, moving, label)
    added = range(len(spec["data"]), len(spec["data"]) + len(ghosts))
    spec["data"] += [ghost | {"visible": False} for ghost in ghosts]
    for frame in spec["frames"]:
        changes = frame.get("data", [])
        frame["traces"] = [*frame.get("traces", range(len(changes))), *added]
        frame["data"] = [*changes, *({"type": g["type"], "visible": True} for g in ghosts)]
