"""Words on the marks, in place of a legend. Places are in axis units: log₁₀ on a log axis."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sketchkit.checks import Array
from sketchkit.figures.shared.axes import Axis, log_axis, plain_ticks, positive_logs, round_ticks
from sketchkit.figures.shared.layout import on_plot

Label = dict[str, Any]

END_MARGIN = 104  # pixels at the right of a plot, for `end_labels`

_IN_MARGIN = {"name": "end label", "xref": "x domain"}
_LETTERS = 13
_LINE = 17 / 270  # a line of text, as a share of the shortest plot: a phone's
_SIDES = {
    "left": {"xanchor": "right", "xshift": -5, "align": "right"},
    "right": {"xanchor": "left", "xshift": 5, "align": "left"},
    "above": {"yanchor": "bottom", "yshift": 2},
    "below": {"yanchor": "top", "yshift": -2},
}


def label(
    text: str, x: float, y: float, side: str = "", *, colour: str | None = None, plot: int = 0
) -> Label:
    """Words beside a point. `side` is "above", "below", "left", "right", or two of them."""
    axes = on_plot(plot)
    words = {"text": text, "showarrow": False, "x": float(x), "y": float(y)}
    words |= {"xref": axes["xaxis"], "yref": axes["yaxis"]}
    for word in side.split():
        words |= _SIDES[word]
    return words | ({"font": {"color": colour}} if colour else {})


def move_apart(words: Iterable[Label], limits: Sequence[float], line: float = _LINE) -> None:
    """Move a column of labels until none meet, in place. `line` is a share of the plot's height."""
    low, high = limits
    column = sorted(words, key=lambda word: word["y"])
    heights = np.array([word["text"].count("<br>") + 1.2 for word in column]) * line * (high - low)
    stacked = np.cumsum(heights) - heights / 2
    # A label is clear of the one below if its lift above the tight stack is no smaller.
    lifts = np.array([word["y"] for word in column]) - stacked
    lifts = (np.maximum.accumulate(lifts) + np.minimum.accumulate(lifts[::-1])[::-1]) / 2
    places = stacked + np.minimum(np.maximum(lifts, low), high - heights.sum())
    for word, place in zip(column, places, strict=True):
        word["y"] = float(place)


def end_labels(ends: Iterable[tuple[str, str, float]], limits: Sequence[float]) -> list[Label]:
    """Each line's (name, colour, last height) in the right margin, moved apart where they meet."""
    words = []
    for name, colour, y in sorted((e for e in ends if np.isfinite(e[2])), key=lambda e: e[2]):
        text = "<br>".join(textwrap.wrap(name, _LETTERS, break_long_words=False))
        words.append(label(text, 1, y, "right", colour=colour) | _IN_MARGIN)
    move_apart(words, limits)
    return words


def is_end_label(word: Label) -> bool:
    return word.get("name") == _IN_MARGIN["name"]


class ShelvedAxis:
    """A log axis over `values`, with a named place beyond its ends for 0 and ∞ if they occur."""

    def __init__(self, values: ArrayLike, *, zero: str = "0", infinite: str = "∞") -> None:
        values = np.asarray(values, dtype=float)
        logs = positive_logs(values)
        self._low, self._high = (float(logs.min()), float(logs.max())) if logs.size else (0.0, 0.0)
        step = 0.08 * max(self._high - self._low, 0.5)
        self._floor, self._ceiling = self._low - 2.5 * step, self._high + 2.5 * step
        self._shelves = {self._floor: zero} if np.any(values == 0) else {}
        self._shelves |= {self._ceiling: infinite} if np.any(values == np.inf) else {}
        ends = [self._low, self._high, *self._shelves]
        self.limits = [float(min(ends) - step), float(max(ends) + step)]
        self._span = self._low - step, self._high + step

    def placed(self, values: ArrayLike) -> Array:
        """The values to draw: 0 and ∞ move to their shelves."""
        values = np.asarray(values, dtype=float)
        shelves = [10**self._floor, 10**self._ceiling]
        return np.select([values == 0, values == np.inf], shelves, values)

    def log(self, value: float) -> float:
        return float(np.log10(self.placed(value)))

    def axis(self, title: str, *, percent: bool = False, most: int = 7) -> Axis:
        ticks = round_ticks(*self._span, most=most)
        shares = [f"{100 * tick:,.12f}".rstrip("0").rstrip(".") + "%" for tick in ticks]
        names = shares if percent else plain_ticks(ticks)["ticktext"]
        return log_axis(
            title,
            self.limits,
            tickvals=[*ticks, *(10**place for place in self._shelves)],
            ticktext=[*names, *self._shelves.values()],
        )
