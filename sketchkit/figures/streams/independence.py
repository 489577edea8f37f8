"""Figures for the independence test."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.streams.independence import (
    DEPENDENCES,
    CauchyContest,
    Decoding,
    DependenceSweep,
    SampleCurves,
    SizeCurves,
)
from sketchkit.figures.shared.axes import (
    axis,
    log_axis,
    log_range,
    named_ticks,
    plain_ticks,
    round_ticks,
)
from sketchkit.figures.shared.guides import corner_notes, guide_line, shaded_band
from sketchkit.figures.shared.labels import Label, label
from sketchkit.figures.shared.layout import margins, new_figure, on_plot, side_by_side
from sketchkit.figures.shared.line_chart import line_chart
from sketchkit.figures.shared.style import BLUE, GREY, ORANGE, RED, Look
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.figures.shared.traces import (
    BACKDROP,
    Trace,
    curve,
    dots,
    marked_line,
    quartile_traces,
)

_SKETCH = Look(BLUE)
_TRUTH = Look(GREY, "dash", "diamond")
_LINKS = ("0: not at all", "1", "2: fully")


def dependence_figure(sweep: DependenceSweep, measure_label: str, stored: int) -> go.Figure:
    """`stored` counts the numbers in the stream."""
    top = float(np.nanmax([*sweep.truth, *sweep.estimates.upper])) or 1.0
    size = [f"The sketch is {format_share(sweep.counters / stored)}", "of the stream's size"]
    return line_chart(
        [
            *quartile_traces("read from the sketch", _SKETCH, sweep.estimates),
            marked_line("the truth", _TRUTH, DEPENDENCES, sweep.truth),
        ],
        axis("Items whose symbols are tied together", tickformat=".0%", dtick=0.25),
        axis(f"Distance from independence ({measure_label})", range=[0, 1.1 * top]),
        corner_notes(size, top=False),
    )


def _totals(decoding: Decoding) -> tuple[list[Trace], list[Label]]:
    truth, estimate = decoding.truth, decoding.estimate
    miss = f", <b>{abs(estimate / truth - 1):.1%} off</b>" if truth else ""
    rows = (
        ("The truth", GREY, truth, f"<br>from all {decoding.items:,} items"),
        ("The sketch", BLUE, estimate, f"{miss}<br>from {decoding.counters:,} counters"),
    )
    bars, words = [], []
    for place, (name, colour, total, more) in enumerate(rows):
        bar = {"type": "bar", "orientation": "h", "width": 0.25, "marker": {"color": colour}}
        bars.append(bar | {"name": name, "x": [min(total, 2.1)], "y": [place]})
        text = f"{name}: <b>{format_number(total)}</b>{more}"
        words.append(label(text, 0, place - 0.11, "above right"))
    return bars, words


def decoding_figure(decoding: Decoding) -> go.Figure:
    ranks = np.arange(1, len(decoding.masses) + 1)
    floor = decoding.masses.max() * 1e-6
    drawn = np.unique(np.geomspace(1, len(ranks), 400).astype(int)) - 1
    drawn = drawn[decoding.masses[drawn] > floor]
    heavy, sampled = decoding.guesses > floor, decoding.readings > floor
    sample = ranks[decoding.is_sampled][sampled], decoding.readings[sampled]
    large = ranks[heavy], decoding.guesses[heavy]
    traces = [
        dots("Sampled", _SKETCH, *sample, size=6, opacity=0.7),
        curve("Truth", Look(GREY), ranks[drawn], decoding.masses[drawn]),
        dots("Read one by one", Look(ORANGE, symbol="diamond"), *large, size=9),
    ]
    limits = log_range(np.concatenate([trace["y"] for trace in traces]), below=0.2, above=0.2)
    layout = side_by_side(
        (
            "How strongly are the pairs linked?",
            axis("Distance from independence", range=[0, 2.1], **named_ticks(_LINKS, [0, 1, 2])),
            axis("", range=[1.25, -0.85], showticklabels=False, showgrid=False, zeroline=False),
        ),
        (
            "Its parts: true (line) and read (marks)",
            log_axis("Symbols, largest part first"),
            log_axis("Part of the distance", limits),
        ),
        widths=(1, 1.5),
        gap=0.13,
    )
    bars, notes = _totals(decoding)
    if heavy.any():
        x, y = 0, np.log10(np.quantile(large[1], 0.1))
        words = "the few large:<br>read one by one"
        notes.append(label(words, x, y, "below right", colour=ORANGE, plot=1))
    if (strays := heavy & (decoding.guesses > 5 * decoding.masses)).any():
        x, y = np.log10([ranks[strays].max(), decoding.guesses[strays].max()])
        stray = label("misread as large", x, y, "above left", colour=ORANGE, plot=1)
        notes.append(stray | {"xshift": 8, "yshift": 6})
    if sampled.any():
        x, y = np.log10(len(ranks)), limits[0]
        words = "the many small:<br>only a sample is read"
        notes.append(label(words, x, y, "above left", colour=BLUE, plot=1) | {"xshift": -50})
    layout["annotations"] += notes
    return new_figure(
        [*bars, *(trace | on_plot(1) | {"meta": BACKDROP} for trace in traces)],
        barmode="overlay",
        showlegend=False,
        margin=margins(left=24, top=16),
        **layout,
    )


def size_figure(curves: SizeCurves, alphabet: int, counters: int) -> go.Figure:
    limits, span = log_range([curves.cells, curves.counters]), np.log10(curves.alphabets[[0, -1]])
    crossing = f"from {curves.break_even:,} symbols on,<br>the sketch is smaller →"
    side = "right" if np.log10(alphabet) < span.mean() else "left"
    return line_chart(
        [
            curve("full table of counts", _TRUTH, curves.alphabets, curves.cells),
            curve("sketch", _SKETCH, curves.alphabets, curves.counters),
            dots("Your alphabet", _SKETCH, [alphabet], [counters], size=12, showlegend=False),
        ],
        log_axis("Symbols in the alphabet", span, **plain_ticks(round_ticks(*span, most=4))),
        log_axis("Numbers to store", limits),
        [
            label(crossing, np.log10(curves.break_even), limits[0], "above right"),
            label("yours", np.log10(alphabet), np.log10(counters), f"below {side}", colour=BLUE),
        ],
        shapes=[shaded_band("x", curves.alphabets[0], curves.break_even, RED)],
    )


def sample_figure(curves: SampleCurves, dependence: float) -> go.Figure:
    name, span = f"{dependence:.0%} dependent", log_range(curves.lengths, below=0.03, above=0.03)
    few = min(curves.cells, 10 ** span[1])
    return line_chart(
        [
            marked_line("truly independent", _SKETCH, curves.lengths, curves.independent),
            marked_line(name, Look(ORANGE, "dash", "square"), curves.lengths, curves.dependent),
        ],
        log_axis("Items in the stream", span, **plain_ticks(round_ticks(*span, most=4))),
        axis("How dependent it looks (ℓ₁ distance)", range=[0, 2.05]),
        corner_notes(["fewer items", "than cells"] * (few > 10 ** span[0]), right=False, top=False),
        shapes=[shaded_band("x", 10 ** span[0], max(few, 10 ** span[0]), RED)],
    )


def contest_figure(contest: CauchyContest) -> go.Figure:
    """The estimate for the diagonal table over that for the column, whose norm is the same."""
    traces = []
    for name, look, results in (
        ("Cauchy sketch", Look(RED, "dash", "square"), contest.cauchy),
        ("heavy-hitter sketch", _SKETCH, contest.subsampling),
    ):
        column, diagonal = results["column"], results["identity"]
        ratios = diagonal.median / np.where(column.median > 0, column.median, np.nan)
        traces.append(marked_line(name, look, column.x, ratios))
    top = float(np.nanmax([1, *traces[0]["y"], *traces[1]["y"]]))
    return line_chart(
        traces,
        log_axis("Symbols in the alphabet", tickvals=column.x),
        axis("Two tables of equal norm:<br>one estimate ÷ the other", range=[0, 1.1 * top]),
        [label("right answer: 1", np.log10(column.x[-1]), 0.8, "below left", colour=GREY)],
        shapes=[guide_line("y", 1)],
    )
