"""Rows as dots, sized by how often they are sampled, with one of them set against the crowd."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.conditioning.row_importance import RowImportance
from sketchkit.figures.conditioning.pointers import pointer
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.layout import margins, new_figure, side_by_side
from sketchkit.figures.shared.style import GREEN, RED, Look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import Trace, compact, dots


def _picked(times: float) -> str:
    return f"picked <b>{format_number(times)}×</b> as often<br>as by uniform sampling"


def row_importance_figure(record: RowImportance) -> go.Figure:
    rows, row, n = record.drawn, record.row, len(record.ranks)
    points, times = record.points[rows], n * record.shares["lewis"]
    low, high = points.min(axis=0), points.max(axis=0)
    span = np.where(high > low, high - low, 1.0)
    low, high = low - span * [0.07, 0.4], high + span * [0.07, 0.4]  # room for the words
    ringed, crowd = record.points[row], np.median(record.points, axis=0)

    sizes = compact(4 + 22 * np.sqrt(times[rows] / times.max()))
    solid = Look(GREEN).marker(sizes) | {"line": {"width": 0}}
    ring = Look(RED, symbol="circle-open").marker(34) | {"line": {"width": 3}}
    traces: list[Trace] = [
        dots("Rows of A", Look(GREEN), *points.T, marker=solid)
        | {"customdata": record.ranks[rows].tolist(), "text": rows.astype(str)}
        | {"hovertemplate": "Row %{text}<extra></extra>"}
        | {"unselected": {"marker": {"opacity": 0.7}}},
        dots(f"Row {row:,}", Look(RED), *ringed[:, None], marker=ring, hoverinfo="skip"),
    ]
    across, up = (
        axis(f"Column {column + 1} of A", range=[low[k], high[k]], showgrid=False, zeroline=False)
        for k, column in enumerate(record.columns)
    )
    layout = side_by_side(("Each dot is a row. A larger dot is sampled more often.", across, up))
    is_left = ringed[0] < (low[0] + high[0]) / 2
    near, far = (("left", low[0]), ("right", high[0]))[:: 1 if is_left else -1]
    distance = "far from the crowd" if times[row] > 10 * np.median(times) else "near the crowd"
    own = f"<b>This row, {distance}:</b><br>{_picked(times[row])}"
    typical = f"<b>A typical row, in the crowd:</b><br>{_picked(float(np.median(times)))}"
    layout["annotations"] += [
        pointer(own, ringed, (near[1], high[1]), f"top {near[0]}", RED, gap=17),
        pointer(typical, crowd, (far[1], low[1]), f"bottom {far[0]}", GREEN, gap=4),
    ]
    return new_figure(traces, showlegend=False, margin=margins(top=8), **layout)
