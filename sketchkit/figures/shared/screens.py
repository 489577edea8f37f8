"""A figure refitted for a narrow screen, or for the back of a lecture room."""

import math
import re
import textwrap
from collections.abc import Iterator

from sketchkit.figures.shared.layout import (
    CAPTION,
    FONT_SIZE,
    KEEPS_ITS_WIDTH,
    LEGEND_ABOVE,
    PLOT_TITLE,
    SLIDER_HEIGHT,
)
from sketchkit.figures.shared.plain import Spec, numbers

_LARGE_FONT_SIZE = 17
# In pixels, and in letters to a line, for a figure 360 pixels wide.
_LINE = 17
_LONE_PLOT, _STACKED_PLOT, _BARE_PLOT = 250, 150, 110
_SLIDER = 80
_PHONE_SHARE = 0.42  # of the width of a plot on a laptop
_LETTERS_ACROSS, _LETTERS_UP, _LETTERS_IN_LEGEND = 48, 36, 54


def _axes(layout: Spec, letter: str) -> list[Spec]:
    return [layout[key] for key in sorted(layout) if key.startswith(f"{letter}axis")]


def _annotations(spec: Spec) -> Iterator[Spec]:
    for part in (spec, *spec.get("frames", ())):
        yield from part.get("layout", {}).get("annotations", ())


def _even_lines(text: str, letters: int) -> list[str]:
    seen = len(re.sub("<[^>]*>", "", text))  # tags take no room
    if seen <= letters:
        return [text]
    even = seen // math.ceil(seen / letters) + 6  # so that no word is left alone on a line
    return textwrap.wrap(text, min(letters, even) + len(text) - seen, break_long_words=False)


def _wrap(holder: Spec, letters: int, key: str = "text") -> int:
    """Break a text into lines, in place, and count them."""
    if not holder.get(key):
        return 0
    lines = [line for part in holder[key].split("<br>") for line in _even_lines(part, letters)]
    holder[key] = "<br>".join(lines)
    return len(lines)


def _legend_height(spec: Spec) -> int:
    layout = spec["layout"]
    entries = [trace for trace in spec["data"] if trace["type"] != "heatmap"]
    entries = [trace for trace in entries if trace.get("showlegend", True)]
    entries += [shape for shape in layout.get("shapes", ()) if shape.get("showlegend")]
    if not entries or layout.get("showlegend") is False:
        return 0
    lines = sum(_wrap(entry, _LETTERS_ACROSS, "name") for entry in entries)
    widest = max(len(line) for entry in entries for line in entry.get("name", "").split("<br>"))
    columns = max(1, _LETTERS_IN_LEGEND // (widest + 8))
    return (_LINE + 4) * math.ceil(lines / columns) + 4


def _stand_alone(y_axis: Spec, first: Spec) -> None:
    """Give an axis back the labels that it left to the first plot of its row."""
    is_like_first = "matches" in y_axis or y_axis.get("range", ()) == first.get("range")
    if is_like_first and "title" in first and not y_axis.get("title", {}).get("text"):
        y_axis["title"] = dict(first["title"])
    if "matches" in y_axis:
        y_axis |= {key: first[key] for key in ("tickvals", "ticktext") if key in first}
        y_axis["showticklabels"] = True
    y_axis["side"] = "left"


def _thin_ticks(x_axis: Spec) -> None:
    labels = x_axis.get("ticktext", ())
    widest = max((len(line) for label in labels for line in label.split("<br>")), default=0)
    if x_axis.get("type") == "log" and len(labels) * (widest + 1) > _LETTERS_ACROSS - 6:
        x_axis |= {"tickvals": list(x_axis["tickvals"])[::2], "ticktext": labels[::2]}


def _plot_height(y_axis: Spec, plots: int) -> int:
    if rows := len(y_axis.get("categoryarray", ())):
        return max(_STACKED_PLOT, _LINE * rows)
    if plots == 1:
        return _LONE_PLOT
    is_bare = y_axis.get("showticklabels") is False and "scaleanchor" not in y_axis
    return _BARE_PLOT if is_bare else _STACKED_PLOT


def _ticks_height(x_axis: Spec) -> int:
    if x_axis.get("visible") is False:
        return 6
    breaks = max((str(text).count("<br>") for text in x_axis.get("ticktext", ())), default=0)
    return 60 if x_axis.get("tickangle") else 36 + _LINE * breaks


def _stack(spec: Spec) -> None:
    """Put the plots of a row one above the other, and wrap every text to a phone's width."""
    layout = spec["layout"]
    title_lines = caption_lines = 0
    for note in _annotations(spec):
        if note.get("name") == CAPTION:
            note |= {"text": note["text"].replace("<br>", " "), "font": {"size": FONT_SIZE}}
            note |= {"x": 1, "xanchor": "right", "y": 1}
            caption_lines = max(caption_lines, _wrap(note, _LETTERS_IN_LEGEND))
        elif note.get("name") == PLOT_TITLE:
            title_lines = max(title_lines, _wrap(note, _LETTERS_ACROSS))
        else:
            _wrap(note, _LETTERS_ACROSS)

    plots = list(zip(_axes(layout, "x"), _axes(layout, "y"), strict=True))
    spans: list[tuple[int, int]] = []
    depth = under = 0
    for x_axis, y_axis in plots:
        _stand_alone(y_axis, plots[0][1])
        _thin_ticks(x_axis)
        _wrap(y_axis.get("title", {}), _LETTERS_UP * _plot_height(y_axis, len(plots)) // 230)
        top = depth + under + _LINE * title_lines + 6
        depth = top + _plot_height(y_axis, len(plots))
        under = _ticks_height(x_axis) + _LINE * _wrap(x_axis.get("title", {}), _LETTERS_ACROSS)
        if not spans:  # the slider goes under the first plot, where it is in sight
            for slider in layout.get("sliders", ()):
                slider["pad"]["t"] = under - 4
                under += _SLIDER
        spans.append((top, depth))
    for (x_axis, y_axis), (top, bottom) in zip(plots, spans, strict=True):
        x_axis["domain"], y_axis["domain"] = [0, 1], [1 - bottom / depth, 1 - top / depth]

    above = max(10, _legend_height(spec) + _LINE * caption_lines + 6)
    at_the_top = {"xref": "container", "yref": "container", "y": 1, "yanchor": "top"}
    layout["legend"] |= LEGEND_ABOVE | at_the_top | {"xanchor": "left", "maxheight": 1}
    layout["margin"] |= {"l": 4, "t": above, "b": under}
    layout["height"] = above + depth + under
    for slider in layout.get("sliders", ()):
        slider["y"] = plots[0][1]["domain"][0]


def _enlarge(spec: Spec) -> None:
    layout, ratio = spec["layout"], _LARGE_FONT_SIZE / FONT_SIZE

    def grow(holder: Spec, key: str = "font") -> None:
        font = holder.setdefault(key, {})
        font["size"] = round(ratio * font.get("size", FONT_SIZE))

    colour_bars = [layout["coloraxis"]["colorbar"]] if "coloraxis" in layout else []
    for scale in (*_axes(layout, "x"), *_axes(layout, "y"), *colour_bars):
        grow(scale, "tickfont")
        grow(scale.setdefault("title", {}))
    for y_axis in _axes(layout, "y"):
        _wrap(y_axis["title"], _LETTERS_UP)
    for holder in (layout, layout["legend"], *_annotations(spec)):
        grow(holder)
    for trace in spec["data"]:
        if "textfont" in trace:
            grow(trace, "textfont")
    for slider in layout.get("sliders", ()):
        slider["pad"]["t"] += 8
    layout["margin"] |= {side: round(ratio * layout["margin"][side]) for side in "lrtb"}


def _shrink_marks(spec: Spec) -> None:
    for trace in spec["data"]:
        if trace["type"] == "heatmap":
            trace["textfont"] = trace.get("textfont", {}) | {"size": 8}
        elif not isinstance(sizes := trace.get("marker", {}).get("size", 0), int | float):
            trace["marker"]["size"] = _PHONE_SHARE * numbers(sizes)
    for scale in (*_axes(spec["layout"], "x"), *_axes(spec["layout"], "y")):
        scale["tickfont"] = {"size": 10}
    for x_axis in _axes(spec["layout"], "x"):
        if "ticktext" in x_axis and x_axis.get("type") != "log":
            x_axis["tickangle"] = -90
            x_axis["ticktext"] = [str(text).replace("<br>", " ") for text in x_axis["ticktext"]]


def without_slider(spec: Spec) -> None:
    layout = spec["layout"]
    if layout.pop("sliders", None):
        layout["margin"]["b"] -= SLIDER_HEIGHT
        layout["height"] -= SLIDER_HEIGHT
    spec["frames"] = []


def refit(spec: Spec, *, narrow: bool, large: bool) -> None:
    """Lay a figure out for a phone, or else in large type, in place."""
    if narrow:
        spec["layout"]["dragmode"] = False  # so that a touch scrolls the page
        if spec["layout"].get("meta") == KEEPS_ITS_WIDTH:
            _shrink_marks(spec)
        _stack(spec)
    elif large:
        _enlarge(spec)
