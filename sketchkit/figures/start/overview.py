"""Every mix of two columns, measured in a sketch and in the whole table."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis, named_ticks
from sketchkit.figures.shared.line_chart import line_chart
from sketchkit.figures.shared.style import BLUE, GREY, Look
from sketchkit.figures.shared.traces import curve

_ANGLES = np.linspace(0, np.pi, 181)
_MIXES = ("A₁", "A₁ + A₂", "A₂", "A₂ − A₁", "−A₁")


def overview_figure(A: Array, SA: Array) -> go.Figure:
    # Where one column dwarfs the other, the ratio turns within a sliver of the angles.
    even = np.linalg.solve(np.linalg.qr(A, mode="r"), [np.cos(_ANGLES), np.sin(_ANGLES)])
    angles = np.sort(np.r_[_ANGLES, np.arctan2(even[1], even[0]) % np.pi])
    mixes = np.array([np.cos(angles), np.sin(angles)])
    ratios = np.linalg.norm(SA @ mixes, axis=0) / np.linalg.norm(A @ mixes, axis=0)
    look, degrees = Look(BLUE), np.degrees(angles)
    kept = f"from a sketch of {len(SA)} row{'s' * (len(SA) > 1)}"
    traces = [
        curve(f"true, from all {len(A)} rows", Look(GREY, "dash"), [0, 180], [1, 1]),
        curve(kept, look, degrees, ratios, fill="tonexty", fillcolor=look.tint()),
    ]
    top = max(2, 1.05 * float(ratios.max()))
    return line_chart(
        traces,
        axis(
            "Mix of the two columns, A₁ and A₂",
            tickangle=0,
            **named_ticks(_MIXES, range(0, 181, 45)),
        ),
        axis("Length, as a share of the truth", range=[0, top], tickformat=".0%"),
    )
