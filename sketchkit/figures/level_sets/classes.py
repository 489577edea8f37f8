"""Each class of entries as a row, largest first: its true share, and what a sketch makes of it."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.level_sets.classes import LevelSets
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import Axis, axis, named_ticks
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import GREY, Look, embedding_look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import RESULT, Trace, compact

_NEGLIGIBLE = 0.02  # the smallest classes share a row while they hold less than this of y
_FEW_ROWS = 4


def _size(exponent: int) -> str:
    return f"{2**exponent:,}" if exponent >= 0 else f"1/{2**-exponent:,}"


def class_sizes(exponent: int, *, is_last: bool = False) -> str:
    """Such as "1/128 to 1/64"."""
    top = _size(exponent + 1)
    return f"up to {top}" if is_last else f"{_size(exponent)} to {top}"


def class_names(counts: Sequence[int] | Array) -> list[str]:
    """For classes from the largest entries down: "3 largest", "next 12", "4,081 smallest"."""
    if len(counts) == 1:
        return ["the one entry" if counts[0] == 1 else f"all {counts[0]:,}"]
    first, last = ("the" if count == 1 else f"{count:,}" for count in (counts[0], counts[-1]))
    return [f"{first} largest", *(f"next {count:,}" for count in counts[1:-1]), f"{last} smallest"]


def class_axis(names: Sequence[str]) -> Axis:
    """Rows go by rank, so that the same entries keep their row when the norm changes."""
    plain = {"showgrid": False, "zeroline": False, "fixedrange": True}
    ends = [len(names) - 0.5, -0.5]
    return axis("Entries of y, grouped by size", range=ends, **named_ticks(names), **plain)


def _rows(sets: LevelSets) -> tuple[Array, Array, Array, list[str]]:
    """Counts, true masses, sketched masses and sizes. Only y decides which classes share a row."""
    present = np.flatnonzero(sets.before.counts)[::-1]
    from_here_on = np.cumsum(sets.before.masses[present][::-1])[::-1]
    starts = np.arange(min(len(present), int(np.sum(from_here_on >= _NEGLIGIBLE)) + 1))
    counts, true, sketched = (
        np.add.reduceat(values[present], starts)
        for values in (sets.before.counts, sets.before.masses, sets.alone)
    )
    exponents = sets.exponents[present[starts]]
    sizes = [class_sizes(int(e), is_last=e == exponents[-1]) for e in exponents]
    return counts, true, sketched, sizes


def _verdict(kept: float) -> str:
    if kept > 1.5:
        return f"<b>{format_number(float(f'{kept:.2g}'))}× too much</b>"
    if kept == 0:
        return "<b>lost</b>"
    return f"keeps {kept:.0%}" if kept >= 2 / 3 else f"<b>keeps only {kept:.0%}</b>"


def level_sets_figure(sets: LevelSets, embedding: str, p: float) -> go.Figure:
    counts, true, sketched, sizes = _rows(sets)
    places, names = np.arange(len(counts)), class_names(counts)
    if len(names) <= _FEW_ROWS:
        names = [f"{name}<br>{size}" for name, size in zip(names, sizes, strict=True)]
    thickness = min(0.8, 0.25 * len(counts))
    bars: Trace = {"type": "bar", "orientation": "h", "y": places, "hovertext": sizes}
    bars["hovertemplate"] = "Entries of size %{hovertext}: %{x:.1%}"
    truth = {"color": Look(GREY).tint(0.3), "line": {"color": GREY, "width": 1}}
    longer = np.maximum(true, sketched)
    verdicts: Trace = {
        "type": "scatter",
        "name": "Sketched ÷ true",
        "mode": "text",
        "x": compact(longer),
        "y": places,
        "text": [f"  {_verdict(kept)}" for kept in sketched / true],
        "textposition": "middle right",
        "textfont": {"size": 13},
        "cliponaxis": False,
        "showlegend": False,
        "hoverinfo": "skip",
    }
    traces = [
        bars | {"name": "True share", "x": compact(true), "width": thickness, "marker": truth},
        bars
        | {"name": "After the sketch", "x": compact(sketched), "width": thickness / 2}
        | {"marker": {"color": embedding_look(embedding).colour}, "meta": RESULT},
        verdicts,
    ]
    power = "" if p == 1 else ", squared" if p == 2 else ", to the power p"
    shares = axis(f"Share of the length of y{power}", tickformat=",.3~%", nticks=6, tickangle=0)
    return new_figure(
        traces,
        xaxis=shares | {"range": [0, 1.4 * float(longer.max())], "showgrid": False},
        yaxis=class_axis(names),
        barmode="overlay",
        margin=margins(left=150, right=44, top=36),
    )
