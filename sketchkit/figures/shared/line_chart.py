"""One plot of lines, each named where it ends."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.figures.shared.axes import Axis
from sketchkit.figures.shared.labels import END_MARGIN, Label, end_labels
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.traces import Trace


def line_chart(
    traces: Sequence[Trace], x_axis: Axis, y_axis: Axis, notes: Sequence[Label] = (), **layout: Any
) -> go.Figure:
    """The traces that a legend would list are named in the margin. `y_axis` needs a range."""
    ends = []
    for trace in traces:
        heights = trace["y"][np.isfinite(trace["y"])]
        if trace.get("showlegend", True) and heights.size:
            last = np.log10(max(heights[-1], 1e-30)) if y_axis.get("type") == "log" else heights[-1]
            ends.append((trace["name"], trace["line"]["color"], float(last)))
    return new_figure(
        traces,
        xaxis=x_axis,
        yaxis=y_axis,
        annotations=[*end_labels(ends, y_axis["range"]), *notes],
        showlegend=False,
        margin=margins(top=16, right=END_MARGIN),
        **layout,
    )
