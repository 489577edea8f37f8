"""Fits to one predictor, as lines on a scatter."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array
from sketchkit.randomness import Stream

MOST_POINTS = 500
_END_ROWS = 8
_FENCE = 1.5  # the view reaches this many interquartile ranges beyond the quartiles, at most


@dataclass(frozen=True)
class Line:
    heights: Array  # at the two ends of the view


@dataclass(frozen=True)
class Scatter:
    column: int  # the one predictor
    x: Array  # one for each row of A
    y: Array
    shown: Array  # the rows to draw: all that are in view, or a sample of them
    hidden: int  # rows out of view
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    lines: Mapping[str, Line]

    def is_in_view(self, rows: Array) -> Array:
        return _within(self.x[rows], self.x_range) & _within(self.y[rows], self.y_range)


def _within(values: Array, limits: tuple[float, float]) -> Array:
    return (limits[0] <= values) & (values <= limits[1])


def padded_range(low: float, high: float) -> tuple[float, float]:
    margin = 0.04 * (high - low) or 0.5 * abs(high) or 1.0
    return float(low - margin), float(high + margin)


def central_range(values: Array, fence: float = _FENCE) -> tuple[float, float]:
    """All the values, unless heavy tails would squeeze the middle half into a corner."""
    least, lower, upper, most = np.quantile(values, [0, 0.25, 0.75, 1])
    reach = fence * (upper - lower)
    if reach == 0 or most - least <= 6 * reach:
        return padded_range(least, most)
    return padded_range(max(least, lower - reach), min(most, upper + reach))


def thin(rows: Array, most: int = MOST_POINTS) -> Array:
    """All of `rows`, or a uniform sample of about `most`, the same on every call."""
    return rows[Stream(0, "points drawn").uniform(len(rows)) * len(rows) < most]


def _with_ends(rows: Array, x: Array) -> Array:
    """Thinned rows, and the few at each end: where most rows tie, those alone set a slope."""
    if len(rows) <= MOST_POINTS:
        return rows
    order = np.argpartition(x[rows], [_END_ROWS, -_END_ROWS])
    return np.union1d(thin(rows), rows[np.r_[order[:_END_ROWS], order[-_END_ROWS:]]])


def lone_predictor(A: Array) -> int | None:
    """The only column of A that varies, if there is just one."""
    varying = np.flatnonzero((A[0] != A).any(axis=0))
    return int(varying[0]) if len(varying) == 1 else None


def scatter(A: Array, b: Array, coefs: Mapping[str, Array], column: int) -> Scatter:
    """b against `column`, the only one of A that varies, with each fit's line."""
    x = A[:, column]
    x_range = central_range(x)
    across = _within(x, x_range)
    tail = 0.005 if across.sum() > MOST_POINTS else 0
    y_range = padded_range(*np.quantile(b[across], [tail, 1 - tail]))
    in_view = across & _within(b, y_range)
    shown = _with_ends(np.flatnonzero(in_view), x)
    ends = A[[0, 0]]
    ends[:, column] = x_range
    lines = {name: Line(ends @ coef) for name, coef in coefs.items()}
    return Scatter(column, x, b, shown, int(np.sum(~in_view)), x_range, y_range, lines)
