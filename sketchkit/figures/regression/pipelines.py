"""Figures of how a fit is computed: its stages, and its iterations."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.regression.iteration import TARGET, Convergence
from sketchkit.analysis.regression.lines import thin
from sketchkit.checks import Array
from sketchkit.figures.shared.axes import axis, log_axis, named_ticks
from sketchkit.figures.shared.guides import corner_notes, guide_line, shaded_band
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import add_scrubber, margins, new_figure
from sketchkit.figures.shared.style import BLUE, GREY, ORANGE, PURPLE, RED, Look
from sketchkit.figures.shared.traces import BACKDROP, Trace, curve, dots
from sketchkit.regression.results import Stage

_RARE = Look(PURPLE, symbol="diamond")
_SAMPLING = ("Score and sample", "Sample")
_LEAVES = {
    "The problem": "{0:,} rows",
    "Sketch": "all rows mixed into {0:,}",
    "Condition": "{0:,} × {1:,}: for scoring the rows",
    "Solve": "{0:,} coefficients",
    "Measure the loss": "all {0:,} rows are checked",
    **dict.fromkeys(_SAMPLING, "{0:,} rows kept"),
}
_MARKS, _WORDS = 0.2, 0.06  # where they stand in a stage's lane, which is 1 high


def stages_figure(
    stages: Sequence[Stage], *, active: int, rare: Array, kept: Array | None
) -> go.Figure:
    """A lane for each stage, with what it leaves drawn to scale. Kept rows stay in their places."""
    n = stages[0].size[0]
    texts = [_LEAVES.get(s.name, "{0:,} × {1:,}").format(*s.size) for s in stages]
    lengths = np.array([max(stage.size[0], n / 150) for stage in stages])
    rare_at = [(row + 1, _MARKS) for row in rare]
    counted = f'<span style="color:{PURPLE}">◆ {{}} rare</span>'
    texts[0] += f", of which {counted.format(len(rare))}" * bool(len(rare))
    traces: list[Trace] = []
    sampling = [index for index, stage in enumerate(stages) if stage.name in _SAMPLING]
    if kept is not None and sampling:
        lane, found, shown = sampling[-1], np.intersect1d(rare, kept), thin(kept)
        lengths[lane] = 0
        ticks = dots("Rows kept", Look(BLUE), shown + 1, [lane + _MARKS] * len(shown))
        tick = {"symbol": "line-ns", "size": 9, "line": {"color": BLUE, "width": 1}}
        traces.append(ticks | {"marker": tick, "hoverinfo": "skip"})
        rare_at += [(row + 1, lane + _MARKS) for row in found]
        texts[lane] += f", with {counted.format(f'{len(found)} of {len(rare)}')}" * bool(len(rare))
    if rare_at:
        traces.append(dots("Rare rows", _RARE, *np.transpose(rare_at), size=10, meta=BACKDROP))
    lanes = np.arange(len(stages))
    colours = [Look(GREY).tint(0.45) if stage.size[0] == n else BLUE for stage in stages]
    bars: Trace = {"type": "bar", "orientation": "h", "name": "Rows"}
    bars |= {"x": lengths, "y": lanes + _MARKS}
    bars |= {"width": 0.28, "marker": {"color": colours}, "hoverinfo": "skip", "meta": BACKDROP}
    names = ["<br>".join(textwrap.wrap(f"{k}. {s.name}", 14)) for k, s in enumerate(stages)]

    def shapes(now: int) -> list[Trace]:
        return [shaded_band("y", now - 0.5, now + 0.5, ORANGE)]

    figure = new_figure(
        [bars, *traces],
        xaxis=axis("", range=[-0.02 * n, 1.02 * max(n, lengths.max())], visible=False),
        yaxis=axis(
            "",
            range=[len(stages) - 0.5, -0.5],
            showgrid=False,
            zeroline=False,
            **named_ticks(names),
        ),
        annotations=[
            label(text, 0, lane + _WORDS, "above right") | {"xshift": 0, "yshift": -1}
            for lane, text in enumerate(texts)
        ],
        shapes=shapes(active),
        showlegend=False,
        margin=margins(left=104, right=8, top=16),
    )
    frames = {str(lane): {"layout": {"shapes": shapes(lane)}} for lane in lanes.tolist()}
    add_scrubber(figure, frames, title="Drag through the stages:", active=active)
    figure.layout.margin.b -= 44  # there is no axis to keep clear of
    figure.layout.sliders[0].pad.t = 8
    return figure


def convergence_figure(result: Convergence) -> go.Figure:
    plain, fast = result.plain, result.preconditioned
    longest = max(len(plain.errors), len(fast.errors))
    lines = [
        ("Without a sketch", Look(RED, "dash"), plain.errors),
        ("With the sketch", Look(BLUE), fast.errors),
    ]
    traces = [curve(name, look, np.arange(len(errors)), errors) for name, look, errors in lines]
    bound = curve("Its proved limit", Look(GREY), np.arange(len(fast.bound)), fast.bound)
    goal = label("the goal: eight digits right", 1, math.log10(TARGET), "below left", colour=GREY)
    key = []
    for (name, look, errors), progress in zip(lines, (plain, fast), strict=True):
        steps = progress.steps_to_target
        took = f"{steps:.0f} steps" if math.isfinite(steps) else f"over {len(errors) - 1} steps"
        mark = "╍" if progress is plain else "━"
        key.append(f'<span style="color:{look.colour}">{mark} {name}: <b>{took}</b></span>')
    key += [f'<span style="color:{GREY}">─ the slowest that the sketch can be</span>'] * bool(
        len(fast.bound)
    )
    # In a corner: a shared axis can squeeze the curves into a sliver.
    words = [goal | {"xref": "x domain"}, *corner_notes(key, top=False)]
    return new_figure(
        [bound | {"line": Look(GREY).line(1), "meta": BACKDROP}, *traces],
        xaxis=axis("Steps of the solver", range=[0, 1.02 * longest]),
        yaxis=log_axis("Error of the fit", range=[-16.2, 1.5]),
        shapes=[guide_line("y", TARGET)],
        annotations=words,
        showlegend=False,
        margin=margins(top=16),
    )
