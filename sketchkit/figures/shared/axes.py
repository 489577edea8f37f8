"""Axes, and the plain ticks of the logarithmic ones: 0.5, 1, 20 and 1,000, never 5×10⁻¹."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sketchkit.checks import Array
from sketchkit.figures.shared.text import format_number, superscript

Axis = dict[str, Any]

MOST_TICKS = 8

_MOST_DECADES = 9
_LEAST_SPAN = 1e-4  # in decades; Plotly draws a constant on an axis of its own choosing


def axis(title: str, **more: Any) -> Axis:
    """With numbers in full up to millions: by default Plotly writes 2,000 as 0.2×10⁴."""
    return {"title": {"text": title}, "exponentformat": "power", "minexponent": 6} | more


def log_axis(title: str, limits: Sequence[float] | Array | None = None, **more: Any) -> Axis:
    """An axis over `limits`, in log₁₀, or over what is drawn on it. `new_figure` adds its ticks."""
    return axis(title, type="log", **({} if limits is None else {"range": list(limits)})) | more


def named_ticks(names: Sequence[str], places: Sequence[float] | None = None) -> Axis:
    """Words in place of numbers, by default at 0, 1, 2 and so on."""
    return {"tickvals": list(places or range(len(names))), "ticktext": list(names)}


def positive_logs(values: ArrayLike) -> Array:
    """log₁₀ of the values that have a place on a log axis."""
    values = np.asarray(values, dtype=float)
    return np.log10(values[np.isfinite(values) & (values > 0)])


def log_range(values: ArrayLike, *, below: float = 0.1, above: float = 0.1) -> list[float]:
    """A range in log₁₀ around the positive values, padded by these shares of its length."""
    logs = positive_logs(values)
    high = float(logs.max()) if logs.size else 0.0
    low = max(float(logs.min()), high - _MOST_DECADES) if logs.size else 0.0
    span = max(high - low, 1.0)
    return [low - below * span, high + above * span]


def _even_ticks(low: float, high: float, most: int) -> list[float]:
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(k * unit for k in (1, 2, 5, 10) if (high - low) / (k * unit) <= most)
    multiples = range(math.ceil(low / step), math.floor(high / step) + 1)
    return [float(f"{k * step:.9g}") for k in multiples]


def round_ticks(low: float, high: float, *, most: int = MOST_TICKS) -> list[float]:
    """As many round values between 10^low and 10^high as stay readable on a log axis."""
    if high - low < _LEAST_SPAN:
        low, high = low - 1, high + 1
    if high - low < math.log10(4):
        return _even_ticks(10**low, 10**high, most)
    powers = range(math.floor(low), math.floor(high) + 1)
    for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3)):
        ticks = [
            float(f"{digit}e{power}")
            for power in powers
            for digit in digits
            if low <= power + math.log10(digit) <= high
        ]
        if len(ticks) <= most:
            return ticks
    stride = math.ceil((high - low) / most)
    return [float(f"1e{power}") for power in powers if power >= low and power % stride == 0]


def plain_ticks(values: Sequence[float]) -> Axis:
    is_plain = [1e-4 <= tick < 1e7 for tick in values]
    exponents = positive_logs(values).round(9)
    if not all(is_plain) and len(exponents) == len(values) and not np.any(exponents % 1):
        # One notation for the axis: 1,000,000 looks larger than the 10⁸ above it.
        labels = [f"10{superscript(int(k))}" if k else "1" for k in exponents]
    else:
        labels = [
            f"{tick:,.10g}" if plain else format_number(tick)
            for tick, plain in zip(values, is_plain, strict=True)
        ]
    return {"tickvals": list(values), "ticktext": labels}
