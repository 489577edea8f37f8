"""The errors of sampled ℓ₁ fits: Figures 5 and 6 of Clarkson et al. (2013)."""

import math
from collections.abc import Mapping

import plotly.graph_objects as go

from sketchkit.analysis.conditioning.fct_sampling import SamplingErrors
from sketchkit.analysis.conditioning.imbalanced import EntryErrors
from sketchkit.analysis.shared.bands import Bands
from sketchkit.figures.shared.axes import Axis, axis, log_axis, named_ticks
from sketchkit.figures.shared.labels import END_MARGIN, ShelvedAxis, end_labels
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREEN, ORANGE, PINK, PURPLE, RED, SKY, Look
from sketchkit.figures.shared.traces import marked_line

# One method of each kind. The other transforms lie almost on top of their own kind.
KINDS = {
    "fct1": "Fast Cauchy conditioning",
    "gaussian": "Gaussian conditioning",
    "none": "No conditioning",
    "uniform": "Uniform sampling",
}
_LOOKS = {
    "cauchy": Look(GREEN),
    "fct1": Look(BLUE),
    "fct2": Look(PURPLE, symbol="star"),
    "gaussian": Look(ORANGE, "dash", "square"),
    "srht": Look(SKY, "dash", "triangle-up"),
    "none": Look(PINK, "dashdot", "diamond-open"),
    "uniform": Look(RED, "dot", "x"),
}


def _medians_figure(
    bands: Mapping[str, Bands], names: Mapping[str, str], x_axis: Axis, title: str, percent: bool
) -> go.Figure:
    scale = ShelvedAxis([one.median for one in bands.values()], infinite="<b>fails</b>")
    traces = [
        marked_line(names[method], _LOOKS[method], one.x, scale.placed(one.median))
        | {"text": [f"{value:.3g}" for value in one.median], "hovertemplate": "%{text}"}
        for method, one in bands.items()
    ]
    lasts = {method: float(one.median[-1]) for method, one in bands.items()}
    ends = [
        (names[method] + " fails" * (last == math.inf), _LOOKS[method].colour, scale.log(last))
        for method, last in lasts.items()
    ]
    return new_figure(
        traces,
        xaxis=x_axis,
        yaxis=scale.axis(title, percent=percent),
        annotations=end_labels(ends, scale.limits),
        showlegend=False,
        margin=margins(right=END_MARGIN, top=16),
    )


def sampling_figure(record: SamplingErrors, names: Mapping[str, str] = KINDS) -> go.Figure:
    bands = {method: record.bands(method) for method in names}
    rows = log_axis("Rows sampled, r", tickvals=list(record.sizes))
    return _medians_figure(bands, names, rows, "Loss above the best fit's", percent=True)


def entry_errors_figure(record: EntryErrors) -> go.Figure:
    bands = {method: record.bands(method) for method in record.errors}
    last = len(bands["cauchy"].x)
    ticks = named_ticks(["1<br>commonest", f"{last}<br>rarest"], [1, last])
    entries = axis("Entry of x: each has half as many rows", zeroline=False, **ticks)
    entries["range"] = [0.5, last + 0.5]
    names = KINDS | {"cauchy": "Cauchy conditioning"}
    return _medians_figure(bands, names, entries, "Error in that entry", percent=False)
