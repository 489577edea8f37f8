"""A small sketching matrix as a picture."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.guides import guide_line
from sketchkit.figures.shared.layout import KEEPS_ITS_WIDTH, LEGEND_ABOVE, margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREY, RED, Look
from sketchkit.figures.shared.traces import compact

_WIDTH, _HEIGHT = 780, 300  # pixels that the marks share, on a laptop screen


def sketch_picture(S: Array, parts: Mapping[str, slice]) -> go.Figure:
    """A mark for each non-zero, larger for a larger entry. Parts are ruled apart."""
    r, n = S.shape
    full = min(24.0, _WIDTH / n, _HEIGHT / r)
    largest = np.abs(S).max() or 1.0
    traces = []
    for name, is_drawn, look, fill in (  # coloured as in SIGNED_SCALE
        ("Positive", S > 0, Look(RED), 1.0),
        ("Negative", S < 0, Look(BLUE, symbol="diamond"), 0.85),  # Plotly's diamonds run wide
    ):
        rows, columns = np.nonzero(is_drawn)
        values = S[rows, columns]
        sizes = full * (0.28 + 0.72 * np.sqrt(np.abs(values) / largest))
        traces.append(
            {
                "type": "scatter",
                "name": name,
                "x": columns + 1,
                "y": rows + 1,
                "customdata": compact(values),
                "mode": "markers",
                "marker": look.marker(compact(sizes * fill)) | {"opacity": 1, "line": {"width": 0}},
                "showlegend": True,
                "hovertemplate": "row %{y}, column %{x}: %{customdata:.3g}<extra></extra>",
            }
        )
    frame = {"showline": True, "mirror": True, "linecolor": GREY, "showgrid": False}
    frame |= {"zeroline": False, "tickformat": "d"}
    return new_figure(
        traces,
        xaxis=axis("Columns of S: one for each row of A", range=[0.3, n + 0.7], **frame),
        yaxis=axis("Rows of S: one for each row of SA", range=[r + 0.7, 0.3], **frame),
        legend=LEGEND_ABOVE | {"itemsizing": "constant", "y": 1.05},
        meta=KEEPS_ITS_WIDTH,
        **(_part_rules(parts) if len(parts) > 1 else {}),
    )


def _part_rules(parts: Mapping[str, slice]) -> dict[str, Any]:
    label = {"xref": "paper", "x": 1, "xanchor": "left", "xshift": 8, "showarrow": False}
    return {
        "shapes": [
            guide_line("y", y) for y in (rows.start + 0.5 for rows in parts.values() if rows.start)
        ],
        "annotations": [
            label | {"text": name, "y": (rows.start + rows.stop + 1) / 2}
            for name, rows in parts.items()
        ],
        "margin": margins(right=20 + 7 * max(map(len, parts))),
    }
