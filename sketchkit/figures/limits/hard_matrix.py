"""The hard matrix: its columns under each embedding, S's column norms, and κ against d."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.limits.hard_matrix import ColumnNorms, ColumnStretches, Growth
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import Axis, axis, log_axis, named_ticks
from sketchkit.figures.shared.guides import guide_line, shaded_band
from sketchkit.figures.shared.labels import END_MARGIN, ShelvedAxis, end_labels, label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import GREY, RED, Look, embedding_look
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.figures.shared.traces import dots, marked_line

_SPIKES = 200
_TOO_LONG = 2.0


def _name(embedding: str) -> str:
    about = EMBEDDINGS[embedding]
    return about.label.replace("-weight", "") + (" (sees\u00a0A)" if about.has_seen_data else "")


def _lines_figure(
    x: Array,
    lines: Mapping[str, Array],
    *,
    x_axis: Axis,
    title: str,
    ideal: str,
    zero: str = "0",
    infinite: str = "∞",
) -> go.Figure:
    """A named line for each embedding on a log axis, and a level at 1 that is called `ideal`."""
    scale = ShelvedAxis(np.concatenate([[1.0], *lines.values()]), zero=zero, infinite=infinite)
    traces, ends = [], [(ideal, GREY, 0.0)]
    for name, values in lines.items():
        look = embedding_look(name)
        hover = {"text": [f"{value:.3g}" for value in values], "hovertemplate": "%{text}"}
        traces.append(marked_line(_name(name), look, x, scale.placed(values)) | hover)
        known = values[~np.isnan(values)]
        if known.size:
            ends.append((_name(name), look.colour, scale.log(known[-1])))
    return new_figure(
        traces,
        xaxis=x_axis,
        yaxis=scale.axis(title),
        shapes=[guide_line("y", 1)],
        annotations=end_labels(ends, scale.limits),
        showlegend=False,
        margin=margins(right=END_MARGIN, top=16),
    )


def stretches_figure(record: ColumnStretches) -> go.Figure:
    counts = np.array([column.nonzeros for column in record.columns])
    order, last = np.argsort(counts, kind="stable"), len(counts) - 1
    ticks = named_ticks([f"sparse<br>{counts.min():,}", f"dense<br>{counts.max():,}"], [0, last])
    columns = axis("Columns of A, by their non-zeros", zeroline=False, **ticks)
    return _lines_figure(
        np.arange(last + 1),
        {name: ratios[order] for name, ratios in record.ratios.items()},
        x_axis=columns | {"range": [-0.04 * last, 1.03 * last]},
        title="Sketched ÷ true length<br>← crushed, stretched →",
        ideal="true length",
        zero="<b>lost</b>",
    )


def column_norms_figure(record: ColumnNorms) -> go.Figure:
    """A row of dots for each embedding: what it does to a spike, at evenly ranked places."""
    ranks = np.linspace(0, record.n - 1, _SPIKES).round().astype(int)
    # The very shortest columns would stretch the axis over decades that do not matter here.
    drawn = {name: np.where(v[ranks] < 0.1, 0, v[ranks]) for name, v in record.norms.items()}
    scale = ShelvedAxis(np.concatenate([[0.5, 4], *drawn.values()]), zero="under<br>0.1")
    scatter = 0.4 * (
        np.arange(_SPIKES)[::-1] * 0.618034 % 1 - 0.5
    )  # evenly, and the same each time
    scatter[-1] = 0
    low, high = scale.limits
    traces, words = [], []
    for place, (name, lengths) in enumerate(drawn.items()):
        x, is_long = scale.placed(lengths), lengths > _TOO_LONG
        for kind, colour, chosen in (
            ("not stretched", GREY, ~is_long),
            ("stretched", RED, is_long),
        ):
            spikes = dots(
                f"{_name(name)}: {kind}", Look(colour), x[chosen], place + scatter[chosen]
            )
            traces.append(spikes | {"marker": Look(colour).marker(6), "hoverinfo": "name"})
        share = record.longer_than(name, np.array(_TOO_LONG)) / record.n
        how_many = "every spike" if share == 1 else f"{format_share(float(share))} of spikes"
        reach = f"over {_TOO_LONG:g}×, up to <b>{format_number(lengths[-1])}×</b>"
        verdict = f"stretches <b>{how_many}</b> {reach}"
        if EMBEDDINGS[name].has_seen_data:
            verdict = "has seen A, so it can spare A's own spikes"
        text = f"<b>{EMBEDDINGS[name].label}</b><br>{verdict if share else 'stretches no spike'}"
        words.append(label(text, low, place - 0.2, "above right"))
    bottom = len(drawn) - 0.45
    faint = {"fillcolor": Look(GREY).tint(0.08)}
    bands = [shaded_band("y", k - 0.66, k + 0.28, GREY) | faint for k in range(len(drawn))]
    words.append(label("← a dense vector keeps its length", 0, bottom, "above right", colour=GREY))
    return new_figure(
        traces,
        xaxis=scale.axis(
            "Sketched ÷ true length, for spikes (a dot is a vector with one non-zero entry)", most=6
        )
        | {"showgrid": False, "range": [low, high]},
        yaxis=axis("", range=[bottom, -0.7], visible=False),
        shapes=[guide_line("x", 1), *bands],
        annotations=words,
        showlegend=False,
        margin=margins(left=24, top=12),
    )


def growth_figure(growth: Growth, *, exact: bool) -> go.Figure:
    return _lines_figure(
        np.array(growth.widths),
        {name: growth.bands(name).median for name in growth.kappas},
        x_axis=log_axis("Columns of A, d", tickvals=list(growth.widths)),
        title="Distortion κ" if exact else "Distortion κ, at least",
        ideal="perfect",
        infinite="lost<br>rank",
    )
