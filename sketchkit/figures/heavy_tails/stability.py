"""Figures of p-stability, and of the mean and the median as estimates of a norm."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.heavy_tails.stability import MedianBall, RunningAverages, StableSum
from sketchkit.figures.shared.axes import axis, log_axis, log_range, round_ticks
from sketchkit.figures.shared.labels import label
from sketchkit.figures.shared.layout import margins, new_figure, on_plot, side_by_side
from sketchkit.figures.shared.style import BLUE, GREY, ORANGE, RED, REFERENCE, Look
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import compact, curve, outline


def stable_sum_figure(result: StableSum) -> go.Figure:
    sums, law = Look(BLUE), Look(ORANGE, "dash")
    steps = curve(
        "Simulated: |a₁X₁ + … + aₘXₘ|",
        sums,
        np.repeat(result.edges, 2),
        np.concatenate([[0], np.repeat(result.simulated, 2), [0]]),
        fill="tozeroy",
        fillcolor=sums.tint(0.35),
        line=sums.line(1),
    )
    centres = np.sqrt(result.edges[1:] * result.edges[:-1])
    top = float(max(result.simulated.max(), result.predicted.max()))
    sides = ("left", "right") if result.estimate <= 1.2 * result.norm else ("right", "left")
    shapes, words = [], []
    for look, side, shares, name, reading, value in (
        (sums, sides[0], result.simulated, "random<br>sums", "the sums<br>read", result.estimate),
        (
            law,
            sides[1],
            result.predicted,
            "one X times<br>true length",
            "true<br>length",
            result.norm,
        ),
    ):
        flank = centres[shares > 0.5 * shares.max()][0 if side == "left" else -1]
        line = {"type": "line", "x0": value, "x1": value, "y0": 0, "y1": 1.3 * top}
        shapes.append(line | {"line": look.line(2)})
        read = f"{reading} <b>{format_number(value)}</b>"
        words += [
            label(name, np.log10(flank), shares.max() / 2, f"above {side}", colour=look.colour),
            label(read, np.log10(value), 1.3 * top, f"below {side}", colour=look.colour),
        ]
    return new_figure(
        [steps, curve("Exact law of ‖a‖ₚ × |one X|", law, centres, result.predicted)],
        xaxis=log_axis("Size of the sum", np.log10(result.edges[[0, -1]])),
        yaxis=axis("Share of draws", tickformat=".0%", range=[0, 1.32 * top]),
        shapes=shapes,
        annotations=words,
        showlegend=False,
        margin=margins(top=16),
    )


def running_averages_figure(result: RunningAverages) -> go.Figure:
    # The first few values swing so widely that they would flatten all that follows.
    shown = result.r >= min(30, result.r[-1] / 8)
    r, means, medians = result.r[shown], result.means[:, shown], result.medians[:, shown]
    limits = log_range([means, medians], below=0.15, above=0.05)
    rows = log_axis("Values seen so far", log_range(r, below=0, above=0.02))
    rows["tickvals"] = round_ticks(*rows["range"], most=5)
    layout = side_by_side(
        (f"Their mean, in {len(result.means)} runs", rows, log_axis("Size", limits)),
        ("Their median, in the same runs", rows, log_axis("", limits, matches="y")),
    )
    traces = []
    for plot, (name, look, paths, spread) in enumerate(
        [
            ("Mean", Look(RED), means, result.mean_spread),
            ("Median", Look(BLUE), medians, result.median_spread),
        ]
    ):
        traces += [
            curve(f"{name}, run {run}", look, r, path, line=look.line(1.5)) | on_plot(plot)
            for run, path in enumerate(paths, 1)
        ]
        end = np.log10(result.r[-1]), np.log10(paths[:, -1].min()) - 0.08
        apart = f"the runs end<br><b>{format_number(spread)}×</b> apart"
        layout["annotations"].append(
            label(apart, *end, "below left", colour=look.colour, plot=plot)
        )
    return new_figure(traces, showlegend=False, margin=margins(top=16), **layout)


def median_ball_figure(ball: MedianBall) -> go.Figure:
    """The whole ball, and a close view of the chord that leaves it."""
    curves = [
        outline("True ball, ‖x‖ₚ = 1", REFERENCE, ball.true_curve),
        outline("Median estimate = 1", Look(BLUE), ball.median_curve, fill=0.12),
        outline("A chord that leaves it", Look(RED), ball.ends, mode="lines+markers"),
    ]
    centre = ball.ends.mean(axis=0)
    reach = 0.75 * max(float(np.abs(ball.ends[0] - ball.ends[1]).max()), 0.02)
    low, high = compact(centre - reach).tolist(), compact(centre + reach).tolist()
    square = {"constrain": "domain", "zeroline": False, "showgrid": False}
    frame = {"type": "rect", "x0": low[0], "x1": high[0], "y0": low[1], "y1": high[1]}
    edge = 1.25 * max(float(np.abs(ball.median_curve).max()), 1)
    edge = max(edge, 1.03 * float(np.abs([low, high]).max()))  # so that the square is whole
    whole = square | {"range": [-edge, edge]}
    layout = side_by_side(
        ("All vectors of length 1", axis("", **whole), axis("", scaleanchor="x", **whole)),
        (
            "Close-up of the grey square",
            axis("", range=[low[0], high[0]], **square),
            axis("", range=[low[1], high[1]], scaleanchor="x2", **square),
        ),
    )
    across, up = np.where(centre < 0, -1, 1)  # the quadrant of the dent; the names go elsewhere
    corner = f"{'above' if up > 0 else 'below'} {'right' if across > 0 else 'left'}"
    pointer = {"showarrow": True, "arrowhead": 2, "arrowwidth": 1.5}
    on_true = ball.true_curve[
        np.argmax(ball.true_curve @ [across, -up] / np.hypot(*ball.true_curve.T))
    ]
    dent = ball.between / ball.violation
    layout["annotations"] += [
        label("length 1 by<br>the median", 0, 0, colour=BLUE),
        label("true<br>length 1", *on_true, colour=GREY)
        | pointer
        | {"ax": 24 * across, "ay": 44 * up, "arrowcolor": GREY},
    ]
    if ball.violation > 1.0005:
        layout["annotations"] += [
            label(
                "a true length<br>has no dents",
                ball.between[0],
                ball.between[1],
                corner,
                colour=RED,
                plot=1,
            ),
            label("<b>a dent</b>", *dent, plot=1) | pointer | {"ax": -36 * across, "ay": 36 * up},
        ]
    return new_figure(
        [*curves, *(trace | on_plot(1) for trace in curves[1:])],
        shapes=[frame | {"line": {"color": GREY, "width": 1}}],
        showlegend=False,
        margin=margins(top=16, bottom=36),
        **layout,
    )
