"""Sketches of the parts of a stream, added up like a sum on paper."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.streams.linearity import MergeHistory
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.guides import guide_line, shaded_band
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import add_scrubber, margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREEN, GREY, RED, Look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import BACKDROP, Trace, dots

_COUNTERS_DRAWN = 4  # as many as a phone has room for
_SUM, _WHOLE, _VERDICT = 0.0, -1.3, -2.4  # heights; the machines stand at 1, 2, …


def _row(name: str, y: float, words: list[str], colour: str | None = None) -> Trace:
    font = {"size": 15} | ({"color": colour} if colour else {})
    places = np.arange(1, len(words) + 1), [y] * len(words)
    return dots(name, Look(GREY), *places, mode="text", text=words, textfont=font, hoverinfo="skip")


def _rows(history: MergeHistory, moment: int) -> list[Trace]:
    def written(counters: Array) -> list[str]:
        return [format_number(round(x, 6) + 0.0) for x in counters[:_COUNTERS_DRAWN]]

    parts, matches = history.parts[moment], history.matches[moment, :_COUNTERS_DRAWN]
    verdicts = _row("Verdict", _VERDICT, ["✓" if match else "✗" for match in matches], "white")
    discs = {"size": 24, "color": [GREEN if match else RED for match in matches]}
    return [
        *(_row(f"Machine {k + 1}", len(parts) - k, written(x)) for k, x in enumerate(parts)),
        _row("Their sum", _SUM, written(history.merged[moment]), BLUE),
        _row("Whole stream", _WHOLE, written(history.whole[moment])),
        verdicts | {"mode": "markers+text", "marker": discs, "meta": BACKDROP, "hoverinfo": "none"},
    ]


def merge_figure(history: MergeHistory, moments: list[str], shown: int) -> go.Figure:
    """The first counters, at the moment `shown`. `moments` label the slider."""
    machines, r = history.parts.shape[1:]
    drawn = min(r, _COUNTERS_DRAWN)
    names = {machines - k: f"{'+ ' * bool(k)}machine {k + 1}" for k in range(machines)}
    headings = [label(name, 0.45, y, "left") for y, name in names.items()]
    headings.append(label("<b>= their sum</b>", 0.45, _SUM, "left", colour=BLUE))
    headings.append(label("whole stream,<br>sketched at once", 0.45, _WHOLE, "left"))
    headings.append(label("the same?", 0.45, _VERDICT, "left"))
    bare = {"showgrid": False, "zeroline": False, "fixedrange": True}
    title = f"Counters of the sketch, {drawn} of {r:,}"
    figure = new_figure(
        _rows(history, shown),
        xaxis=axis(title, range=[-1.7, drawn + 0.5], tickvals=list(range(1, drawn + 1)), **bare),
        yaxis=axis("", range=[_VERDICT - 0.5, machines + 0.6], showticklabels=False, **bare),
        annotations=headings,
        shapes=[
            guide_line("y", 0.5) | {"line": Look(GREY).line(2)},
            shaded_band("y", _WHOLE - 0.65, 0.5, BLUE),
        ],
        showlegend=False,
        margin=margins(left=8, right=8, top=10),
    )
    moving = ("type", "text", "marker")
    frames = {
        name: {"data": [{key: row[key] for key in moving} for row in _rows(history, moment)]}
        for moment, name in enumerate(moments)
    }
    return add_scrubber(figure, frames, title="Stream so far:", active=shown)
