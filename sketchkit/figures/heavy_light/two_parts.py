"""The figure of which part of a two-part embedding carries which vector."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.heavy_light.two_parts import SpreadGains
from sketchkit.figures.shared.axes import log_axis, log_range, named_ticks
from sketchkit.figures.shared.guides import guide_line
from sketchkit.figures.shared.labels import END_MARGIN, ShelvedAxis, end_labels
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import GREEN, GREY, PURPLE, Look
from sketchkit.figures.shared.traces import band_traces

_LOOKS = {
    "l2": Look(GREEN, "solid", "circle"),
    "stable": Look(PURPLE, "dash", "diamond", "/"),
}


def two_part_figure(spread: SpreadGains, *, names: tuple[str, ...], parts_on: str) -> go.Figure:
    """Each part's gain on ever flatter vectors. A part that is off is faint."""
    bands = [spread.bands[part] for part in _LOOKS]
    scale = ShelvedAxis(np.concatenate([[1], *(b.lower for b in bands), *(b.upper for b in bands)]))
    traces, ends = [], [("too short below here", GREY, 0.0)]
    for name, (part, look), band in zip(names, _LOOKS.items(), bands, strict=True):
        is_on = parts_on in ("both", part)
        words, opacity = (name, 1.0) if is_on else (f"{name} (off)", 0.3)
        lines = scale.placed([band.lower, band.median, band.upper])
        traces += band_traces(words, look, band.x, *lines, opacity=opacity)
        ends.append((words, look.colour, scale.log(band.median[-1])))
    ticks = named_ticks(["1<br>a spike", "300", "100,000<br>flat"], [1, 300, 100_000])
    limits = log_range(bands[0].x, below=0.03, above=0.03)
    return new_figure(
        traces,
        xaxis=log_axis("Entries that share the vector's length", limits, **ticks),
        yaxis=scale.axis("Length in this part ÷ true length"),
        shapes=[guide_line("y", 1)],
        annotations=end_labels(ends, scale.limits),
        showlegend=False,
        margin=margins(right=END_MARGIN, top=16),
    )
