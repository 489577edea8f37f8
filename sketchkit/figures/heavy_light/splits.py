"""Figures of a vector split into heavy and light rows, with the threshold to drag."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.heavy_light.collisions import Placement
from sketchkit.analysis.heavy_light.splits import KeptShares, Splits
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import Axis, axis, log_axis, log_range, named_ticks
from sketchkit.figures.shared.guides import corner_notes, guide_line, shaded_band
from sketchkit.figures.shared.labels import END_MARGIN, Label, ShelvedAxis, end_labels, label
from sketchkit.figures.shared.layout import add_scrubber, margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREY, ORANGE, PURPLE, RED, Look
from sketchkit.figures.shared.text import format_share
from sketchkit.figures.shared.traces import BACKDROP, Trace, band_traces, compact, curve, dots

HEAVY = Look(BLUE, symbol="circle")
LIGHT = Look(ORANGE, "dash", "square", "/")
COLLIDING = Look(RED, symbol="x", pattern="x")

_DRAG = "Drag the split. Heavy rows:"


def count_axis(counts: Array) -> Axis:
    return log_axis("Heavy rows, k", log_range(counts, below=0.03, above=0.03))


def corner(text: str, colour: str, *, right: bool, top: bool) -> Label:
    return corner_notes([text], right=right, top=top)[0] | {"font": {"color": colour}}


def _with_frames(
    traces: list[Trace], frames: dict[int, Trace], at: int, **layout: Any
) -> go.Figure:
    """Each frame's data changes the first of `traces`, as the slider reaches its count."""
    changes = frames[at]["data"]
    shown = [trace | change for trace, change in zip(traces, changes, strict=False)]
    layout |= frames[at].get("layout", {})
    figure = new_figure(shown + traces[len(changes) :], showlegend=False, **layout)
    labelled = {f"{count:,}": frame for count, frame in frames.items()}
    return add_scrubber(figure, labelled, title=_DRAG, active=list(frames).index(at))


def _split_words(splits: Splits, placement: Placement | None, count: int, rows: int) -> list[Label]:
    at = splits.at(count)
    share = splits.heavy_share[at]
    heavy = f"<b>{count:,} heavy</b>, with {format_share(share)} of the mass"
    if placement is not None and count:
        missed, colliding = placement.missed(count), placement.colliding(count)
        spoiled = f"{missed:,} not sampled" if missed else f"{colliding:,} collide"
        fate = f'<span style="color:{RED}">✕ {spoiled}</span>'
        heavy += f"<br>{fate if missed or colliding else 'no two share a bucket'}"
    light = f"<b>{rows - count:,} light</b>, with {format_share(max(0, 1 - share))}"
    if placement is not None and not placement.is_missed.any():
        light += "<br>crowded, so they blur together"
    return [
        corner(heavy, HEAVY.colour, right=False, top=False),
        corner(light, LIGHT.colour, right=True, top=True),
    ]


def split_figure(
    ranks: Array,
    sizes: Array,
    read: Array | None,
    splits: Splits,
    placement: Placement | None,
    *,
    count: int,
    rows: int,
) -> go.Figure:
    """The entries at `ranks`, and what their buckets `read`: heavy ones stay, light ones blur."""
    marks = sizes if read is None else read
    lowest = np.quantile(sizes[sizes > 0], 0.03) if sizes.any() else 1.0
    values = np.concatenate([sizes, marks])
    limits = log_range(np.append(values[values >= lowest], lowest), below=0.12, above=0.22)
    floor = 10 ** (limits[0] + 0.02 * (limits[1] - limits[0]))
    x, y = compact(ranks), compact(np.maximum(marks, floor))
    x_range = [-0.1, float(np.log10(max(rows, 2))) + 0.05]
    line = np.maximum(sizes, floor)
    fixed_words = []
    if read is not None:
        on_line = int(0.8 * len(ranks))
        across, up = np.log10([ranks[on_line], line[on_line]])
        fixed_words = [label("true size", across, up, "below left", colour=GREY)]

    def frame(k: int) -> Trace:
        is_heavy = ranks <= k
        is_spoiled = np.zeros_like(is_heavy)
        if placement is not None:
            heavy = ranks[is_heavy] - 1
            is_spoiled[is_heavy] = placement.is_missed[heavy] | (
                placement.collides_from[heavy] <= k
            )
        kinds = (is_heavy & ~is_spoiled, is_spoiled, ~is_heavy)
        return {
            "data": [{"type": "scatter", "x": x[kind], "y": y[kind]} for kind in kinds],
            "layout": {
                "annotations": _split_words(splits, placement, k, rows) + fixed_words,
                "shapes": [shaded_band("x", 10 ** x_range[0], max(k + 0.5, 0.8), BLUE)],
            },
        }

    return _with_frames(
        [
            dots("Heavy", HEAVY, [], [], size=10),
            dots("Heavy, and collides or is missed", COLLIDING, [], [], size=9),
            dots("Light", LIGHT, [], [], size=5, hoverinfo="skip"),
            curve("True size", Look(GREY), x, line, meta=BACKDROP, zorder=-1),
        ],
        {k: frame(k) for k in splits.counts.tolist()},
        count,
        xaxis=log_axis("Rows of y = Ax, heaviest first", x_range),
        yaxis=log_axis("Size" if read is None else "Size, read back from the sketch", limits),
        margin=margins(top=16),
    )


def cross_term_figure(splits: Splits, count: int) -> go.Figure:
    """The error of ‖Sy‖₂², as the sum of the heavy part's, the light part's and the cross term."""
    errors = splits.squares_after - splits.squares_before
    errors = np.column_stack([errors, np.full(len(errors), splits.whole_keeps**2 - 1)])
    errors[np.abs(errors) < 1e-12] = 0
    reach = 1.25 * max(float(np.abs(errors).max()), 0.01)
    names = ["Error in the<br>heavy part", "+ in the<br>light part", "+ between<br>the two"]
    bars = {"type": "bar", "name": "Error", "x": [0, 1, 2, 3], "hoverinfo": "text", "width": 0.6}
    bars |= {"marker": {"color": [BLUE, ORANGE, PURPLE, GREY]}, "textposition": "outside"}

    def frame(heights: Array) -> Trace:
        text = [f"<b>{'+' * bool(height > 0)}{format_share(height)}</b>" for height in heights]
        return {"data": [{"type": "bar", "y": compact(heights), "text": text}]}

    return _with_frames(
        [bars | {"cliponaxis": False}],
        {k: frame(errors[index]) for index, k in enumerate(splits.counts.tolist())},
        count,
        xaxis=axis("", range=[-0.5, 3.5], tickangle=0, **named_ticks([*names, "= whole<br>error"])),
        yaxis=axis("Error in the squared length", range=[-reach, reach], tickformat="+,.3~%"),
        shapes=[guide_line("y", 0)],
        margin=margins(top=16),
    )


def chosen_count(count: int) -> Label:
    """Words at the foot of the upright line at k."""
    words = label(f"k = {count:,}", np.log10(count), 0, "above right", colour=GREY)
    return words | {"yref": "y domain"}


def kept_figure(kept: KeptShares, count: int) -> go.Figure:
    """Quartile bands of what each part keeps, against the threshold."""
    is_drawn = kept.counts > 0
    both = [np.array([b.lower, b.median, b.upper])[:, is_drawn] for b in kept.bands]
    both = [np.where(lines < 1e-9, 0, lines) for lines in both]
    scale = ShelvedAxis(np.concatenate([[0.7, 1.4], *(lines.ravel() for lines in both)]))
    traces, ends = [], [("unchanged", GREY, 0.0)]
    for name, look, lines in zip(("Heavy part", "Light part"), (HEAVY, LIGHT), both, strict=True):
        traces += band_traces(name, look, kept.counts[is_drawn], *scale.placed(lines))
        if len(medians := lines[1][~np.isnan(lines[1])]):
            ends.append((name, look.colour, scale.log(medians[-1])))
    return new_figure(
        traces,
        xaxis=count_axis(kept.counts),
        yaxis=scale.axis("Length after sketching ÷ before"),
        shapes=[guide_line("y", 1), *[guide_line("x", count)] * bool(count)],
        annotations=[
            *end_labels(ends, scale.limits),
            *([chosen_count(count)] if count else []),
            corner("bands hold half of the draws", GREY, right=True, top=True),
        ],
        showlegend=False,
        margin=margins(right=END_MARGIN - 16, top=16),
    )
