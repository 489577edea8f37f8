"""Words in a corner of a plot, where no two can meet, with a line to their mark."""

from collections.abc import Sequence

from sketchkit.checks import Array
from sketchkit.figures.shared.labels import Label


def pointer(
    text: str, mark: Array, corner: Sequence[float], side: str, colour: str, *, gap: float = 0
) -> Label:
    """`side` names the corner, as in "top left". The line stops `gap` pixels short of the mark."""
    up, across = side.split()
    return {
        "text": text,
        "x": float(mark[0]),
        "y": float(mark[1]),
        "ax": float(corner[0]),
        "ay": float(corner[1]),
        "axref": "x",
        "ayref": "y",
        "xanchor": across,
        "yanchor": up,
        "align": across,
        "font": {"color": colour},
        "arrowhead": 0,
        "arrowwidth": 1,
        "arrowcolor": colour,
        "standoff": gap,
    }
