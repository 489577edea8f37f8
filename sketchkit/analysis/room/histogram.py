"""A class's results in columns. None is dropped: what fits no bin gets a column of its own."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sketchkit.analysis.room.laws import Law
from sketchkit.checks import Array

_MOST_BINS = 24
_LOG_FROM = 30  # the largest result over the smallest
_FINEST = 1e-5  # a bin's width over its place, so that six digits tell its edges apart
_ZERO = 1e-12  # what rounding leaves of a sum that cancels


@dataclass(frozen=True)
class Column:
    """The results from `low` up to, but not including, `high`; or just `low`, if they are equal."""

    low: float
    high: float
    count: int
    flagged: int
    chance: float | None  # that the law gives it


def _even_edges(low: float, high: float, *, least_step: float = 0.0) -> Array:
    finest = max(_FINEST * max(-low, high), 10 * _ZERO)
    wanted = max((high - low) / _MOST_BINS, least_step, finest)
    unit = 10.0 ** math.floor(math.log10(wanted))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= wanted)
    first, last = math.floor(low / step + 1e-9), math.floor(high / step + 1e-9) + 1
    return _tidy(step * np.arange(first, last + 1))


def _log_edges(low: float, high: float) -> Array:
    first, last = math.floor(math.log10(low)), math.floor(math.log10(high)) + 1
    stride = math.ceil((last - first) / _MOST_BINS)
    factors = [1, 2, 5] if 3 * (last - first) <= _MOST_BINS else [1]
    edges = _tidy(np.outer(10.0 ** np.arange(first, last + stride, stride), factors).ravel())
    return edges[
        np.searchsorted(edges, low, "right") - 1 : np.searchsorted(edges, high, "right") + 1
    ]


def _tidy(values: Array) -> Array:
    """To ten digits, so that 1 − 10⁻¹⁶ lands in the same column as 1."""
    return np.array([0.0 if abs(value) < _ZERO else float(f"{value:.9e}") for value in values])


def _spans(values: Array, law: Law | None) -> tuple[list[tuple[float, float]], bool]:
    finite = values[np.isfinite(values)]
    if law is None and not len(finite):
        return [], False
    low, high = (law.low, law.high) if law else (finite.min(), finite.max())
    is_count = law.is_count if law else bool(np.all(finite == np.round(finite)))
    if is_count and high - low <= _MOST_BINS:
        each = [(float(k), float(k)) for k in range(int(low), int(high) + 1)]
        return [(-math.inf, low), *each, (high + 1, math.inf)], False
    if low == high:
        return [(low, low)], False
    if law is None and low >= 0 and high > _LOG_FROM * (least := finite[finite > 0].min()):
        return [(0.0, 0.0)] * int(low == 0) + list(pairwise(_log_edges(least, high))), True
    edges = _even_edges(low, high, least_step=float(is_count))
    return list(pairwise([-math.inf, *edges, math.inf])), False


def histogram(values: Array, is_flagged: Array, law: Law | None) -> tuple[list[Column], bool]:
    """The columns, and whether their scale is logarithmic. With a law, the bins never move."""
    values, is_flagged = _tidy(values), np.asarray(is_flagged, dtype=bool)
    spans, is_log = _spans(values, law)
    columns = []
    for low, high in [(-math.inf, -math.inf), *spans, (math.inf, math.inf), (math.nan, math.nan)]:
        if low < high:
            inside = (low <= values) & (values < high) & np.isfinite(values)
        else:
            inside = np.isnan(values) if math.isnan(low) else values == low
        chance = None
        if law is not None and (low < high or math.isfinite(low)):
            ends = np.array([low, high + (low == high)]) - 0.5 * law.is_count
            chance = float(np.diff(law.cdf(ends))[0])
        if (math.isfinite(low) and math.isfinite(high)) or inside.any() or (chance or 0) > 0.005:
            counts = int(inside.sum()), int((inside & is_flagged).sum())
            columns.append(Column(float(low), float(high), *counts, chance))
    return columns, is_log
