"""The randomized photograph beside the best one, and their errors as the rank grows."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from sketchkit.analysis.uses.photograph import RankTrial, picture
from sketchkit.figures.shared.axes import axis, log_axis
from sketchkit.figures.shared.layout import add_scrubber, margins, new_figure, on_plot, side_by_side
from sketchkit.figures.shared.style import BLUE, GREY, ORANGE, Look
from sketchkit.figures.shared.traces import curve, dots
from sketchkit.figures.uses.labels import label, log_label, percent_ticks
from sketchkit.svd import Svd

_SIDE = 512
_GAP = 16
_JPEG_QUALITY = 80


def _image(svd: Svd, left: int) -> dict[str, Any]:
    file = io.BytesIO()
    pixels = np.clip(picture(svd).round(), 0, 255).astype(np.uint8)
    Image.fromarray(pixels).save(file, "JPEG", quality=_JPEG_QUALITY)
    source = "data:image/jpeg;base64," + base64.b64encode(file.getvalue()).decode()
    return {"type": "image", "source": source, "x0": left, "zsmooth": "fast", "hoverinfo": "skip"}


def _moving_traces(trial: RankTrial, colour: str) -> list[dict[str, Any]]:
    return [
        _image(trial.randomized, 0),
        _image(trial.best, _SIDE + _GAP),
        dots("Shown", Look(colour), [trial.k], [trial.error], size=13, **on_plot(1)),
    ]


def _captions(trial: RankTrial, colour: str) -> list[dict[str, Any]]:
    sides = (
        ("Randomized SVD", trial.error, _SIDE / 2, colour),
        ("Exact SVD: the best", trial.best_error, 1.5 * _SIDE + _GAP, None),
    )
    return [
        label(f"<b>{name}</b><br>{error:.1%} error", x, 0, colour=ink, yanchor="bottom")
        for name, error, x, ink in sides
    ]


def photograph_figure(trials: Sequence[RankTrial], *, k: int, iterations: int) -> go.Figure:
    ranks = [trial.k for trial in trials]
    active, last = ranks.index(k), trials[-1]
    colour = BLUE if iterations else ORANGE
    best = [trial.best_error for trial in trials]
    plain = [trial.error_without_iterations for trial in trials]
    lines = [
        curve("Best possible", Look(GREY), ranks, best, line=Look(GREY).line(7), opacity=0.55),
        curve("No power iteration", Look(ORANGE, "dash"), ranks, plain),
    ]
    middle = trials[len(trials) // 2]
    words = [
        log_label("grey: best possible", middle.k, 0.93 * middle.best_error, "top right"),
        log_label(
            "randomized, no<br>power iteration",
            *(last.k, 1.1 * middle.error_without_iterations, "bottom right"),
            colour=ORANGE,
            align="right",
        ),
    ]
    if iterations:
        name = f"with {iterations} power iteration{'s' * (iterations > 1)}"
        lines.append(curve(name, Look(BLUE), ranks, [trial.error for trial in trials]))
        near = trials[-2]
        place = near.k, 0.95 * near.best_error, "top right"
        words.append(log_label(f"randomized,<br>{name}", *place, colour=BLUE, align="right"))

    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    layout = side_by_side(
        (
            "",
            axis("", range=[0, 2 * _SIDE + _GAP], **hidden),
            axis("", range=[_SIDE, -0.2 * _SIDE], scaleanchor="x", **hidden),
        ),
        (
            "",
            log_axis("rank k", np.log10([0.8, 1.25 * last.k]), tickvals=[1, 5, 20, 100]),
            log_axis(
                "error",
                np.log10([0.7 * last.best_error, 1.0]),
                **percent_ticks(0.01, 0.03, 0.1, 0.3, 1),
            ),
        ),
        widths=(1.6, 1),
        gap=0.13,
    )
    layout["yaxis"]["domain"] = layout["yaxis2"]["domain"] = [0, 1]
    layout["annotations"] = words + _captions(trials[active], colour)
    moving = [_moving_traces(trial, colour) for trial in trials]
    figure = new_figure(
        [*(line | on_plot(1) for line in lines), *moving[active]],
        showlegend=False,
        margin=margins(left=8, top=12),
        **layout,
    )
    frames = {
        str(trial.k): {
            "data": traces,
            "traces": list(range(len(lines), len(lines) + len(traces))),
            "layout": {"annotations": words + _captions(trial, colour)},
        }
        for trial, traces in zip(trials, moving, strict=True)
    }
    return add_scrubber(figure, frames, title="Drag the rank: k =", active=active)
