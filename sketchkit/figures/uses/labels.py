"""Words that sit on the marks that they name."""

import math
from typing import Any

from sketchkit.figures.shared.layout import on_plot


def label(
    text: str, x: float, y: float, *, plot: int = 0, colour: str | None = None, **more: Any
) -> dict[str, Any]:
    axes = on_plot(plot)
    place = {"xref": axes["xaxis"], "x": x, "yref": axes["yaxis"], "y": y}
    font = {"font": {"color": colour}} if colour else {}
    return {"text": text, "showarrow": False} | place | font | more


def log_label(text: str, x: float, y: float, corner: str, **more: Any) -> dict[str, Any]:
    """On the second plot's log axes, with its `corner`, such as "top left", at the point."""
    up, across = corner.split()
    return label(text, math.log10(x), math.log10(y), plot=1, yanchor=up, xanchor=across, **more)


def percent_ticks(*shares: float) -> dict[str, Any]:
    return {"tickvals": list(shares), "ticktext": [f"{100 * share:g}%" for share in shares]}
