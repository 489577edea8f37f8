"""The worst directions against the rows kept, with a slider that picks out one r."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.distortion.gram_error import GramErrors
from sketchkit.analysis.distortion.ratios import RatioSample
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.figures.distortion.ratio_axis import RatioAxis
from sketchkit.figures.distortion.ratios import ratio_axis, words
from sketchkit.figures.shared.axes import Axis, log_axis
from sketchkit.figures.shared.guides import corner_notes, guide_line
from sketchkit.figures.shared.kappa import kappa_text
from sketchkit.figures.shared.labels import ShelvedAxis
from sketchkit.figures.shared.layout import add_scrubber, margins, new_figure, on_plot, side_by_side
from sketchkit.figures.shared.overlays import overlay_looks
from sketchkit.figures.shared.style import REFERENCE, Look, embedding_label
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import RESULT, Trace, curve, dots

_CHANGING = ("type", "x", "y", "text", "textposition")


def _ends(sample: RatioSample, rescale: bool) -> list[float]:
    assert sample.worst
    return [end / sample.scale(rescale) for end in (sample.worst.low, sample.worst.high)]


def _rows_axis(rows: Sequence[int]) -> Axis:
    powers = [r for r in rows if r.bit_count() == 1]
    ticks = powers[:: 1 + len(powers) // 6] or list(rows)
    limits = np.log10([rows[0] / 1.2, rows[-1] * 1.2])
    return log_axis("Rows kept, r", limits, tickvals=ticks, tickangle=0, showgrid=False)


def _funnel(samples: Sequence[RatioSample], rows: list[int], on: RatioAxis, look: Look) -> Trace:
    low, high = np.transpose([_ends(sample, on.rescale) for sample in samples])
    ends = np.r_[high, low[::-1]]
    name = f"{embedding_label(samples[0].embedding)}: worst directions"
    return curve(name, look, rows + rows[::-1], on.placed(ends), meta=RESULT) | {
        "fill": "toself",
        "fillcolor": look.tint(0.16),
        "customdata": ends,
        "hoveron": "points",
        "hovertemplate": "r = %{x}: %{customdata:.3g}<extra></extra>",
    }


def _chosen(
    samples: Sequence[RatioSample], r: int, rows: list[int], on: RatioAxis, looks: dict[str, Look]
) -> list[Trace]:
    """A bar across each funnel at r, and each embedding's name and κ in the corner."""
    traces = []
    for index, sample in enumerate(samples):
        assert sample.worst
        look, ends = looks[sample.embedding], _ends(sample, on.rescale)
        texts = [f"<b>{format_number(end)}</b>" if len(samples) == 1 else "" for end in ends]
        bar = words("", r, 1, "") | {"name": "This r", "meta": RESULT, "text": texts}
        bar |= {"x": [r * 1.05**index] * 2, "y": on.placed(ends).tolist()}
        bar |= {"mode": "lines+markers+text", "textposition": ["bottom center", "top center"]}
        bar |= {"line": {"color": look.colour, "width": 4}, "marker": look.marker(11)}
        name = EMBEDDINGS[sample.embedding].label if len(samples) > 1 else f"At r = {r:,}"
        text = "<br>" * index + f"<b>{name}: κ is {kappa_text(sample.worst)}</b>"
        traces += [bar, words(text, rows[-1] * 1.15, on.at(0.99), "bottom left", look.colour)]
    return traces


def _error_plot(errors: GramErrors, look: Look) -> tuple[list[Trace], Axis, list[dict[str, Any]]]:
    shelved = ShelvedAxis(np.r_[errors.expected, errors.measured])
    shared = on_plot(1) | {"hovertemplate": "r = %{x}: %{y:.3g}"}
    traces = [
        curve("Expected", REFERENCE, errors.rows, shelved.placed(errors.expected), **shared),
        dots("Measured", look, errors.rows, shelved.placed(errors.measured), **shared),
    ]
    key = ["line: expected (Theorem 1)", f"dots: mean of {errors.draws} draws"]
    return traces, shelved.axis("Squared error", most=5), corner_notes(key, plot=1)


def funnel_figure(
    ladder: Mapping[int, Sequence[RatioSample]],
    *,
    start: int,
    rescale: bool,
    errors: GramErrors | None = None,
) -> go.Figure:
    """Each embedding's band from most shrunk to most stretched. `errors` adds a second plot."""
    rows = sorted(ladder)
    on = ratio_axis([sample for r in rows for sample in ladder[r]], rescale)
    looks = overlay_looks([sample.embedding for sample in ladder[start]])
    chosen = ladder[start][0].embedding
    if len(looks) == 1:
        looks[chosen] = Look(looks[chosen].colour)  # dashes only tell overlays apart
    moving = _chosen(ladder[start], start, rows, on, looks)
    still = [
        _funnel([ladder[r][index] for r in rows], rows, on, look)
        for index, look in enumerate(looks.values())
    ]
    first = np.array([_ends(sample, rescale) for sample in ladder[rows[0]]])
    low, high = on.placed([first.min(), first.max()])
    if start != rows[0]:  # where the bar's own numbers stand
        still.append(words("most stretched direction", rows[0], high, "top right"))
        still.append(words("most shrunk direction", rows[0], low, "bottom right"))
    still.append(words(" no distortion", rows[0], 1, "top right"))
    heights = on.layout() | {"showgrid": False, "ticks": "outside"}
    layout: dict[str, Any] = {"xaxis": _rows_axis(rows), "yaxis": heights}
    layout["margin"] = margins(top=16)
    if errors is not None:
        traces, error_axis, key = _error_plot(errors, looks[chosen])
        still += traces
        layout = side_by_side(
            ("The worst directions", _rows_axis(rows), heights),
            ("Error in all directions at once", _rows_axis(rows), error_axis),
            widths=(0.6, 0.4),
            gap=0.11,
        )
        layout["annotations"] += key
    figure = new_figure([*still, *moving], shapes=[guide_line("y", 1)], showlegend=False, **layout)
    if len(rows) == 1:
        return figure
    frames = {
        str(r): {
            "data": [
                {key: trace[key] for key in _CHANGING}
                for trace in _chosen(ladder[r], r, rows, on, looks)
            ],
            "traces": list(range(len(still), len(still) + len(moving))),
        }
        for r in rows
    }
    return add_scrubber(figure, frames, title="Drag the rows kept: r =", active=rows.index(start))
