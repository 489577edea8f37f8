"""The entrywise embedding against its size, and the rows that theorems ask for."""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.limits.entrywise import INPUTS, EntrywiseSweep
from sketchkit.analysis.limits.theorem_rows import RowsAsked
from sketchkit.figures.shared.axes import axis, log_axis, named_ticks
from sketchkit.figures.shared.guides import guide_line
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import GREEN, GREY, RED, Look
from sketchkit.figures.shared.text import format_log10, superscript
from sketchkit.figures.shared.traces import Trace, compact, marked_line


def entrywise_figure(sweep: EntrywiseSweep) -> go.Figure:
    """A bar for A and for each size of sketch: the total found, on the input that fares worst."""
    with np.errstate(divide="ignore"):
        worst = np.abs(np.log(sweep.medians)).argmax(axis=0)
    order = np.argsort(-sweep.rows, kind="stable")
    ratios = sweep.medians[worst, np.arange(len(worst))][order]
    places = np.arange(1, len(order) + 1)
    bars: Trace = {"type": "bar", "orientation": "h", "width": 0.7}
    inputs = [list(INPUTS.values())[k] for k in worst[order]]
    traces = [
        bars
        | {"name": "A itself", "x": compact([1]), "y": compact([0]), "hoverinfo": "skip"}
        | {"marker": {"color": GREY}},
        bars
        | {"name": "Sketched ÷ true total", "x": compact(ratios), "y": compact(places)}
        | {"marker": {"color": RED}, "hovertext": inputs, "hoverinfo": "text"},
    ]
    words = [label("<b>the true total</b>", 1, 0, "right")]
    for place, ratio in enumerate(ratios, 1):
        text = f"<b>{ratio:.1f}×</b> too large" if ratio >= 1 else f"only <b>{ratio:.0%}</b> of it"
        words.append(label(text, ratio, place, "right"))
    names = [f"<b>A: {sweep.d:,} rows</b>", *(f"{rows:,} rows" for rows in sweep.rows[order])]
    down = axis(
        "← ever smaller sketches of A", range=[len(order) + 0.6, -0.6], **named_ticks(names)
    )
    return new_figure(
        traces,
        xaxis=axis(
            "Total size of all the entries, in true totals",
            range=[0, 1.65 * max(1, ratios.max())],
            showgrid=False,
        ),
        yaxis=down | {"showgrid": False, "zeroline": False},
        shapes=[guide_line("x", 1) | {"layer": "above"}],
        annotations=words,
        barmode="overlay",
        showlegend=False,
        margin=margins(left=112, top=12),
    )


_DRAWN = {
    "gaussian": "ℓ₂, blind to A (Gaussian)",
    "lewis-sampling": "ℓ₁, sees A first (Lewis)",
    "random-boundary": "ℓ₁, blind to A (M-sketch)",
    "cauchy-accurate": "ℓ₁, blind to A (Cauchy)",
}
_MOST_DIGITS = 15  # on the axis


def format_rows(asked: RowsAsked) -> str:
    from_logs = asked.log10_log10_rows
    if from_logs >= 6:
        return f"10^(10{superscript(round(from_logs))})"
    return format_log10(asked.log10_rows)


def theorem_rows_figure(asked: Mapping[str, RowsAsked], n: int) -> go.Figure:
    """A bar for each theorem of accuracy 1 + ε. One that passes the axis ends in an arrow."""
    digits = [asked[name].log10_rows for name in _DRAWN]
    edge = 3 + max(math.log10(n), *(value * (value < _MOST_DIGITS) for value in digits))
    traces, words = [], []
    for place, ((name, title), value) in enumerate(zip(_DRAWN.items(), digits, strict=True)):
        look = Look(GREEN if value < math.log10(n) else RED, symbol="triangle-right")
        bar = marked_line(title, look, [1, 10 ** min(value, edge)], [place] * 2, hoverinfo="skip")
        arrow = {"size": [0, 30 * (value > edge)], "opacity": 1, "line": {"width": 0}}
        traces.append(bar | {"line": look.line(18), "marker": look.marker() | arrow})
        count = f"10<sup>{value:,.0f}</sup>" if 7 <= value < 1e6 else format_rows(asked[name])
        words.append(label(f"{title}: <b>{count}</b>", 0, place - 0.17, "above right"))
        if value > edge:
            words.append(label("far off this chart", edge - 0.5, place, "left"))
    own = label(f"A itself: {n:,} rows", math.log10(n), -0.8, "above", colour=GREY)
    level = {"type": "line", "x0": n, "x1": n, "y0": -0.8, "y1": 3.4, "layer": "below"}
    return new_figure(
        traces,
        xaxis=log_axis("Rows that the theorem asks for", [0, edge + 0.6], showgrid=False),
        yaxis=axis("", range=[3.4, -1.2], visible=False),
        shapes=[level | {"line": Look(GREY, "dot").line(1.5)}],
        annotations=[*words, own],
        showlegend=False,
        margin=margins(left=12, right=12, top=10),
    )
