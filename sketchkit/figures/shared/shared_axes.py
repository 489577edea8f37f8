"""Puts two figures of one view on the same axes."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from sketchkit.figures.shared.axes import MOST_TICKS, plain_ticks, round_ticks
from sketchkit.figures.shared.extents import drawn_places, is_categorical, places, traces_on
from sketchkit.figures.shared.labels import is_end_label, move_apart
from sketchkit.figures.shared.plain import (
    Spec,
    axis_key,
    axis_names,
    frame_traces,
    holds_names,
    is_picture,
    numbers,
    plot_of,
)
from sketchkit.figures.shared.traces import AT_EDGE

Range = tuple[float, float]

_PLAIN_NUMBER = r"\d[\d,.×⁻⁰¹²³⁴-⁹]*"
_EDGE = 0.04  # the share of an axis, at each end, in which a mark is at the edge
_ROOM = 0.12  # the share that is added to an axis for a place such as "0", or for the next draw
_LEAST_SHARE = 0.3  # of a held axis that a draw must fill, or one wild draw would dwarf the rest


def _first_words(text: Any) -> str:
    return re.split(r"<br>|, |[;:(]", str(text))[0].strip()


def _quantity(axis: Spec) -> tuple[bool, str]:
    """What an axis measures: its title up to the first comma or bracket, without numbers."""
    title = re.sub(r"\d[\d,.]*|[₁₂ₚ]", "", axis.get("title", {}).get("text", ""))
    return axis.get("type") == "log", _first_words(title)


def _ticks(axis: Spec) -> dict[float, str]:
    return dict(zip(axis.get("tickvals", ()), axis.get("ticktext", ()), strict=False))


def _slots(axis: Spec) -> dict[int, tuple[float, str]]:
    """The outermost ticks that stand for what has no place, by end: 0 is low and 1 is high."""
    ticks = sorted(_ticks(axis).items())
    wordy = r"^0(?![.\d])|∞" if axis.get("type") == "log" else "∞"
    ends = enumerate((ticks[0], ticks[-1])) if len(ticks) > 1 else ()
    return {
        end: (float(places(value, axis)[0]), label)
        for end, (value, label) in ends
        if re.search(wordy, str(label))
    }


def _categories(spec: Spec, name: str) -> list[str]:
    drawn = (t.get(name[0], ()) for _, t in traces_on(spec, name))
    listed = spec["layout"][axis_key(name)].get("categoryarray", ())
    return list(
        dict.fromkeys([*listed, *(n for names in drawn if holds_names(names) for n in names)])
    )


def are_alike(one: Spec, other: Spec, name: str) -> bool:
    """Whether a place on this axis means the same in both figures."""
    a, b = (spec["layout"].get(axis_key(name)) for spec in (one, other))
    if a is None or b is None or _quantity(a) != _quantity(b):
        return False
    if is_categorical(one, name) or is_categorical(other, name):
        return bool(set(_categories(one, name)) & set(_categories(other, name)))
    if a.get("type") == "log" or _slots(a) or _slots(b):
        return True
    ours, theirs = _ticks(a), _ticks(b)
    return all(_first_words(ours[k]) == _first_words(theirs[k]) for k in ours.keys() & theirs)


def _span(axis: Spec) -> Range:
    return min(axis["range"]), max(axis["range"])


def _union(a: Spec, b: Spec) -> Range:
    ends = [min(_span(a)[0], _span(b)[0]), max(_span(a)[1], _span(b)[1])]
    room = _ROOM * (ends[1] - ends[0])
    for end, sign in ((0, -1), (1, 1)):
        # A slot must stay clear of the other figure's real values.
        slots = [_slots(axis)[end][0] for axis in (a, b) if end in _slots(axis)]
        bare = [_span(axis)[end] for axis in (a, b) if end not in _slots(axis)]
        if slots and bare and sign * (bare[0] - ends[end]) > -room:
            ends[end] = bare[0] + sign * room
    return ends[0], ends[1]


def _move(holder: Spec, key: str, axis: Spec, lane: Range, by: float) -> None:
    """Slide those of some coordinates that lie in a lane."""
    if key not in holder or not by:
        return
    found = places(holder[key], axis)
    if (inside := (found >= lane[0] - 1e-6) & (found <= lane[1] + 1e-6)).any():
        values = numbers(holder[key])
        moved = np.where(
            inside, values * 10**by if axis.get("type") == "log" else values + by, values
        )
        holder[key] = moved if np.ndim(holder[key]) else float(moved[0])


def _keep_at_edges(spec: Spec, name: str, span: Range, slots: dict[int, tuple[float, str]]) -> None:
    """What stands at an edge of the axis, or in a slot, goes with it."""
    layout, letter = spec["layout"], name[0]
    axis = layout[axis_key(name)]
    old = _span(axis)
    every = [(spec["data"][i], t) for i, t in (*enumerate(spec["data"]), *frame_traces(spec))]
    traces = [(whole, part) for whole, part in every if name in plot_of(whole)]
    shapes, notes = (
        [mark for mark in layout.get(kind, ()) if mark.get(f"{letter}ref", letter) == name]
        for kind in ("shapes", "annotations")
    )
    for end in (0, 1):
        if slot := _slots(axis).get(end):
            centre, half, by = slot[0], abs(slot[0] - old[end]), slots[end][0] - slot[0]
        else:
            centre, half, by = old[end], _EDGE * (old[1] - old[0]), span[end] - old[end]
        lane = (centre - half, centre + half)
        for whole, part in traces:
            if (slot and not is_picture(whole)) or whole.get("meta") == AT_EDGE:
                _move(part, letter, axis, lane, by)
        for shape in shapes:
            for key in (f"{letter}0", f"{letter}1"):
                _move(shape, key, axis, lane if slot else (centre, centre), by)
        for note in notes:  # their places are logarithms already
            _move(note, letter, {}, lane if slot else (centre, centre), by)


def _shared_ticks(a: Spec, b: Spec, span: Range, slots: dict[int, tuple[float, str]]) -> Spec:
    is_log = a.get("type") == "log"
    if "tickvals" not in a or "tickvals" not in b:
        return {}
    length = span[1] - span[0]
    words = {label for _, label in slots.values()}
    ticks = {k: label for k, label in (_ticks(b) | _ticks(a)).items() if label not in words}
    if is_log and all(re.fullmatch(_PLAIN_NUMBER, str(label)) for label in ticks.values()):
        start, end = a.get("domain", (0, 1))
        most = MOST_TICKS if end - start > 0.4 else MOST_TICKS - 3
        low = slots[0][0] + 0.06 * length if 0 in slots else span[0]
        high = slots[1][0] - 0.06 * length if 1 in slots else span[1]
        ticks = _ticks(plain_ticks(round_ticks(low, high, most=most)))
    elif not ticks:
        values = sorted({*a["tickvals"], *b["tickvals"]})
        is_crowded = len(values) > 1 and np.diff(values).min() < 0.04 * length
        return {"tickvals": None if is_crowded else values}
    ticks |= {10**place if is_log else place: label for place, label in slots.values()}
    return {"tickvals": sorted(ticks), "ticktext": [ticks[value] for value in sorted(ticks)]}


def _own_labels(axis: Spec, ticks: Spec) -> Spec:
    """What follows a name, such as a count in brackets, is true of one figure only."""
    if axis.get("type") == "log" or "ticktext" not in ticks or _slots(axis):
        return {}
    own = _ticks(axis)
    return {"ticktext": [own.get(k, _first_words(label)) for k, label in _ticks(ticks).items()]}


def _share(ours: Spec, theirs: Spec, name: str, span: Range) -> None:
    a, b = (spec["layout"][axis_key(name)] for spec in (ours, theirs))
    slots: dict[int, tuple[float, str]] = {}
    for axis in sorted((a, b), key=lambda axis: _span(axis) == span):
        low, high = _span(axis)
        for end, (place, label) in _slots(axis).items():
            inset = (place - (low, high)[end]) * (span[1] - span[0]) / (high - low)
            slots[end] = span[end] + inset, label
    whole = [axis for axis in (a, b) if _span(axis) == span and _slots(axis).keys() == slots.keys()]
    if whole and a.get("type") == "log":  # its own ticks cover the range
        ticks = {key: whole[0][key] for key in ("tickvals", "ticktext") if key in whole[0]}
    else:
        ticks = _shared_ticks(a, b, span, slots)
    ends = list(span if a["range"][0] < a["range"][1] else span[::-1])
    for spec, axis in ((ours, a), (theirs, b)):
        _keep_at_edges(spec, name, span, slots)
        names = filter(is_end_label, spec["layout"].get("annotations", ()))
        move_apart((word for word in names if word["yref"] == name), span)
        own = _own_labels(axis, ticks)
        if "dtick" in axis and span[1] - span[0] > 2 * np.ptp(axis["range"]):
            del axis["dtick"]
        axis |= ticks | own | {"range": ends}
        for frame in spec["frames"]:
            frame.get("layout", {}).get(axis_key(name), {}).pop("range", None)


def _share_each(ours: Spec, theirs: Spec, choose: Callable[[str], Range | None]) -> None:
    for name in axis_names(ours):
        if not are_alike(ours, theirs, name):
            continue
        a, b = (spec["layout"][axis_key(name)] for spec in (ours, theirs))
        if is_categorical(ours, name):
            continue
        if "range" in a and "range" in b:
            if (span := choose(name)) is not None:
                _share(ours, theirs, name, span)
        elif given := next((axis for axis in (a, b) if "range" in axis), None):
            for axis in (a, b):  # one of them draws nothing
                axis |= {k: given[k] for k in ("range", "tickvals", "ticktext") if k in given}


def _share_categories(ours: Spec, theirs: Spec) -> None:
    for name in axis_names(ours):
        if is_categorical(ours, name) and are_alike(ours, theirs, name):
            names = list(dict.fromkeys(_categories(ours, name) + _categories(theirs, name)))
            given = ours["layout"][axis_key(name)]
            is_down = (
                given.get("autorange") == "reversed" or np.diff(given.get("range", (0, 1))) < 0
            )
            ends = [-0.5, len(names) - 0.5][:: -1 if is_down else 1]
            for spec in (ours, theirs):
                axis = spec["layout"][axis_key(name)]
                axis |= {"categoryorder": "array", "categoryarray": names, "range": ends}
                axis |= {"type": "category", "autorange": False}


def _share_colours(ours: Spec, theirs: Spec) -> None:
    pairs: list[tuple[Spec, Spec, str]] = [
        (a, b, "z")
        for a, b in zip(*(filter(is_picture, s["data"]) for s in (ours, theirs)), strict=False)
    ]
    pairs.append((ours["layout"].get("coloraxis", {}), theirs["layout"].get("coloraxis", {}), "c"))
    for a, b, letter in pairs:
        for key, outer, whole in (
            (f"{letter}min", min, np.nanmin),
            (f"{letter}max", max, np.nanmax),
        ):
            if key in a and key in b:
                a[key] = b[key] = outer(a[key], b[key])
            elif all(s.get("type") == "heatmap" and "coloraxis" not in s for s in (a, b)):
                a[key] = b[key] = float(whole(np.append(numbers(a["z"]), numbers(b["z"]))))


def share_axes(ours: Spec, theirs: Spec) -> None:
    """Widen the like axes and colour scales of both, in place. Their ranges must be fixed."""
    _share_each(ours, theirs, lambda n: _union(*(s["layout"][axis_key(n)] for s in (ours, theirs))))
    _share_categories(ours, theirs)
    _share_colours(ours, theirs)


def hold_axes(ours: Spec, earlier: Spec) -> None:
    """Keep the axes of an earlier draw if the marks fit, or else widen them with room to spare."""

    def held(name: str) -> Range | None:
        a, b = (spec["layout"][axis_key(name)] for spec in (ours, earlier))
        (low, high), (old_low, old_high) = _span(a), _span(b)
        if high - low < _LEAST_SHARE * (old_high - old_low):
            return None
        if (low, high) == (old_low, old_high):
            return None
        if _slots(a) or _slots(b):
            return _union(a, b)
        found = drawn_places(ours, name)
        least, most = np.clip([found.min(), found.max()], low, high) if found.size else (low, high)
        room = _ROOM * (high - low)
        return (
            old_low if least >= old_low - 1e-6 else low - room,
            old_high if most <= old_high + 1e-6 else high + room,
        )

    _share_each(ours, earlier, held)
