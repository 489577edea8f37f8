"""The figure of the race against NumPy and SciPy."""

import plotly.graph_objects as go

from sketchkit.analysis.tradeoffs.race import PEERS, Race
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREY, RED, Look, embedding_label
from sketchkit.figures.shared.text import format_number


def format_speed_up(speed_up: float) -> str:
    if speed_up >= 1:
        return f"{format_number(speed_up)}× faster"
    return f"{format_number(1 / speed_up)}× slower"


def race_figure(race: Race) -> go.Figure:
    """A bar a lane, the largest lead first, with its name above it."""
    ratios = {name: lane.speed_up for name, lane in race.lanes.items()}
    names = sorted(ratios, key=ratios.__getitem__, reverse=True)
    bars = {"type": "bar", "name": "Speed-up", "orientation": "h", "width": 0.4}
    drawn = {"x": [ratios[name] for name in names], "y": list(range(len(names)))}
    colours = {"marker": {"color": [BLUE if ratios[name] >= 1 else RED for name in names]}}
    words = [f"{embedding_label(x)}: <b>{format_speed_up(ratios[x])}</b>" for x in names]
    notes = [label(text, 0, k - 0.15, "above right") for k, text in enumerate(words)]
    tie = {"type": "line", "x0": 1, "x1": 1, "line": Look(GREY).line(3)}
    return new_figure(
        [bars | drawn | colours],
        xaxis=axis(
            "Our speed ÷ that of NumPy and SciPy",
            range=[0, 1.05 * max(2, *ratios.values())],
            showgrid=False,
        ),
        yaxis=axis("", range=[len(PEERS), -0.8], visible=False),
        annotations=[*notes, label("1 is a tie", 1, len(names) - 0.7, "below right")],
        shapes=[tie | {"y0": k - 0.2, "y1": k + 0.3} for k in range(len(names))],
        margin=margins(left=12, top=10),
    )
