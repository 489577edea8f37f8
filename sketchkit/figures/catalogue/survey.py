"""All embeddings on one matrix: a bar each, the best first."""

from collections.abc import Collection

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.catalogue.survey import Survey
from sketchkit.figures.shared.axes import log_axis, plain_ticks, positive_logs, round_ticks
from sketchkit.figures.shared.guides import corner_notes
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREY, RED, Look
from sketchkit.figures.shared.text import format_number
from sketchkit.sketches.catalogue import SKETCHES

_ROW_PIXELS = 17


def survey_figure(
    result: Survey, title: str, ideal: float, suited: Collection[str], norm: str
) -> go.Figure:
    """Bars grow from `ideal`. `suited` names the embeddings that are built for `norm`."""
    names = result.ranked
    rows = [SKETCHES[name].info.label for name in names]
    medians = np.array([result.measured[name].median for name in names])
    logs = positive_logs([ideal, *medians])
    low, span = float(logs.min()), max(float(np.ptp(logs)), 0.1)
    colours = [
        RED if np.isinf(median) else BLUE if name in suited else Look(GREY).tint(0.55)
        for name, median in zip(names, medians, strict=True)
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": title,
        "y": rows,
        "x": np.minimum(medians, 10 ** (low + 1.15 * span)),
        "text": [format_number(median) for median in medians],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {"color": colours},
        "hoverinfo": "y+text",
    }
    limits = [low - 0.01 * span, low + 1.35 * span]
    others = ["grey: no promise", f"in {norm}, so another", "matrix may break it"]
    others *= any(name not in suited for name in names)
    by_row = {"type": "category", "categoryarray": rows, "dtick": 1, "showgrid": False}
    return new_figure(
        [bars],
        height=max(300, 80 + _ROW_PIXELS * len(result.names)),
        xaxis=log_axis(
            f"{title}<br>({ideal:g} is perfect)",
            limits,
            **plain_ticks(round_ticks(*limits, most=5)),
        ),
        yaxis=by_row | {"range": [len(result.names) - 0.5, -0.5], "tickfont": {"size": 12}},
        annotations=corner_notes(others),
        showlegend=False,
        margin=margins(top=6, right=8),
    )
