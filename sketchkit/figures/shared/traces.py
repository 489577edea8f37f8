"""Lines, dots and quartile bands as plain dicts, which Plotly validates once and not twice."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sketchkit.analysis.shared.bands import Bands
from sketchkit.checks import Array
from sketchkit.figures.shared.style import GREY, Look

Trace = dict[str, Any]

# A trace's `meta`, which says what becomes of it in a comparison.
RESULT = "result"  # if any trace has this, only those leave a ghost
BACKDROP = "backdrop"  # leaves no ghost
AT_EDGE = "at edge"  # its points at the very end of an axis stay there when the axis is widened


def compact(values: ArrayLike) -> Array:
    """float32, to halve what is sent. Whatever does not fit becomes a gap."""
    with np.errstate(over="ignore"):
        small = np.asarray(values, dtype=np.float32)
    return np.where(np.isfinite(small), small, np.float32("nan"))


def _series(name: str, x: ArrayLike, y: ArrayLike, mode: str) -> Trace:
    return {"type": "scatter", "name": name, "x": compact(x), "y": compact(y), "mode": mode}


def curve(name: str, look: Look, x: ArrayLike, y: ArrayLike, **more: Any) -> Trace:
    return _series(name, x, y, "lines") | {"line": look.line()} | more


def dots(name: str, look: Look, x: ArrayLike, y: ArrayLike, *, size: Any = 8, **more: Any) -> Trace:
    return _series(name, x, y, "markers") | {"marker": look.marker(size)} | more


def marked_line(name: str, look: Look, x: ArrayLike, y: ArrayLike, **more: Any) -> Trace:
    return curve(name, look, x, y, mode="lines+markers", marker=look.marker()) | more


def outline(name: str, look: Look, points: Array, *, fill: float = 0, **more: Any) -> Trace:
    """A curve through points in the plane, filled at this opacity."""
    inside = {"fill": "toself", "fillcolor": look.tint(fill)} if fill else {}
    return curve(name, look, points[:, 0], points[:, 1], hoverinfo="skip") | inside | more


def cloud(name: str, x: ArrayLike, y: ArrayLike) -> Trace:
    """The data behind a fit: small grey points."""
    return dots(name, Look(GREY), x, y, size=5, opacity=0.6, hoverinfo="skip")


def legend_key(name: str, look: Look, *, size: int = 10) -> Trace:
    """An entry in the legend that explains a mark, and draws nothing itself."""
    return dots(name, look, [np.nan], [np.nan], size=size)


def band_traces(
    name: str,
    look: Look,
    x: ArrayLike,
    lower: ArrayLike,
    median: ArrayLike,
    upper: ArrayLike,
    **more: Any,
) -> list[Trace]:
    """A median line in its quartile band. Infinite values are left out: count them in a note."""
    xs, low, high = compact(x), compact(lower), compact(upper)
    drawn = np.isfinite(low) & np.isfinite(high)
    there_and_back = np.r_[xs[drawn], xs[drawn][::-1]], np.r_[low[drawn], high[drawn][::-1]]
    shared = {"legendgroup": name} | more
    band = outline(f"{name}, quartiles", look, np.column_stack(there_and_back), fill=0.18)
    return [
        band | shared | {"line": {"width": 0}, "showlegend": False},
        marked_line(name, look, xs, median, **shared),
    ]


def quartile_traces(name: str, look: Look, bands: Bands, **more: Any) -> list[Trace]:
    return band_traces(name, look, bands.x, bands.lower, bands.median, bands.upper, **more)
