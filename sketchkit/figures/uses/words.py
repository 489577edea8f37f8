"""True word counts as bars, with each sketch's estimate and its distance from the truth."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.uses.words import Count
from sketchkit.figures.shared.axes import axis, named_ticks
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREY, ORANGE, Look
from sketchkit.figures.shared.text import format_number, plain_label
from sketchkit.figures.shared.traces import curve, dots
from sketchkit.figures.uses.labels import label

_LONGEST_LABEL = 14


def words_figure(commonest: Sequence[Count], asked: Count, *, counters: int) -> go.Figure:
    counts = [*commonest, asked]
    places = np.array([*range(len(commonest)), len(commonest) + 0.6])
    true = np.array([count.true for count in counts])
    series = (
        ("Count-Min", Look(ORANGE, symbol="square"), -0.2, [c.count_min for c in counts]),
        ("CountSketch", Look(BLUE), 0.2, [c.count_sketch for c in counts]),
    )
    bars = {"type": "bar", "name": "True count", "x": true, "y": places, "orientation": "h"}
    traces = [bars | {"width": 0.84, "marker": {"color": Look(GREY).tint(0.35)}}]
    for name, look, shift, estimates in series:
        gaps = np.column_stack([true, estimates, np.full(len(true), np.nan)]).ravel()
        traces += [
            curve(f"{name}'s error", look, gaps, np.repeat(places + shift, 3), hoverinfo="skip"),
            dots(name, look, estimates, places + shift, size=7, hovertemplate="%{x:,}"),
        ]
    everything = np.concatenate([true, *(estimates for *_, estimates in series)])
    low, high = min(0.0, everything.min()), everything.max()
    span = high - low

    above = {"xref": "x domain", "yanchor": "bottom"}
    left, right = (
        {"x": x, "xanchor": side, "align": side} for x, side in ((0, "left"), (1, "right"))
    )
    words = [
        label("true count", 0, 0, xanchor="left", xshift=4),
        label("<b>● CountSketch</b><br>too high or too low", 0, -0.5, colour=BLUE) | above | left,
        label("<b>■ Count-Min</b><br>never too low", 0, -0.5, colour=ORANGE) | above | right,
        label(
            f"true {format_number(asked.true)}, "
            f"<span style='color:{ORANGE}'>■ {format_number(asked.count_min)}</span>, "
            f"<span style='color:{BLUE}'>● {format_number(asked.count_sketch)}</span>",
            *(0, places[-1] + 0.45),
            xanchor="left",
            yanchor="top",
        ),
    ]
    short = asked.word if len(asked.word) <= _LONGEST_LABEL else asked.word[:_LONGEST_LABEL] + "…"
    names = [*(count.word for count in commonest), f"<b>{plain_label(short)}</b>"]
    return new_figure(
        traces,
        xaxis=axis(
            f"times in the book, read from {counters:,} counters",
            range=[low - 0.02 * span * (low < 0), high + 0.03 * span],
            tickformat=",",
        ),
        yaxis=axis("", range=[places[-1] + 1.5, -2.3], showgrid=False, zeroline=False)
        | named_ticks(names, places.tolist()),
        annotations=words,
        showlegend=False,
        margin=margins(top=12),
    )
