"""What is drawn around the data: guide lines, shaded bands, and notes of what is left out."""

from collections.abc import Sequence
from typing import Any

from sketchkit.figures.shared.layout import on_plot
from sketchkit.figures.shared.style import REFERENCE, Look


def _across(along: str, start: float, end: float, plot: int) -> dict[str, Any]:
    """From `start` to `end` along one axis of a plot, and all the way across the other."""
    other, axes = "y" if along == "x" else "x", on_plot(plot)
    return {
        "layer": "below",
        f"{along}ref": axes[f"{along}axis"],
        f"{along}0": start,
        f"{along}1": end,
        f"{other}ref": axes[f"{other}axis"] + " domain",
        f"{other}0": 0,
        f"{other}1": 1,
    }


def guide_line(along: str, at: float, name: str = "", *, plot: int = 0) -> dict[str, Any]:
    """A dotted line across a plot, where "x" or "y" equals `at`. A name puts it in the legend."""
    key = {"name": name, "showlegend": True} if name else {}
    return {"type": "line", "line": REFERENCE.line(1.5)} | _across(along, at, at, plot) | key


def labelled_level(y: float, label: str, *, plot: int = 0) -> dict[str, Any]:
    """A level guide line with words on it, for where the legend has another dotted line."""
    words = {"text": label, "textposition": "start", "yanchor": "bottom"}
    return guide_line("y", y, plot=plot) | {"label": words, "layer": "above"}


def shaded_band(
    along: str, low: float, high: float, colour: str, *, plot: int = 0
) -> dict[str, Any]:
    fill = {"type": "rect", "line": {"width": 0}, "fillcolor": Look(colour).tint(0.15)}
    return fill | _across(along, low, high, plot)


def corner_notes(
    lines: Sequence[str], *, plot: int = 0, right: bool = True, top: bool = True
) -> list[dict[str, Any]]:
    """An annotation in a corner of a plot, such as the count of what was clipped; or none."""
    side = "right" if right else "left"
    x_name, y_name = on_plot(plot).values()
    across = {"xref": f"{x_name} domain", "x": int(right), "xanchor": side, "align": side}
    up = {"yref": f"{y_name} domain", "y": int(top), "yanchor": "top" if top else "bottom"}
    return [{"text": "<br>".join(lines), "showarrow": False} | across | up] if lines else []
