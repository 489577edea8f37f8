"""Figures of what lands in each bucket, and of how often heavy rows collide."""

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.heavy_light.collisions import Buckets, CollisionRates
from sketchkit.checks import Array
from sketchkit.figures.heavy_light.splits import (
    COLLIDING,
    HEAVY,
    LIGHT,
    chosen_count,
    corner,
    count_axis,
)
from sketchkit.figures.shared.axes import axis
from sketchkit.figures.shared.guides import guide_line
from sketchkit.figures.shared.labels import Label, label
from sketchkit.figures.shared.layout import margins, new_figure
from sketchkit.figures.shared.style import GREY, PURPLE, Look
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.figures.shared.traces import BACKDROP, RESULT, Trace, curve, dots

_MOST_STEPS = 512
_MOST_STEMS = 400


def _light_steps(light: Array) -> Trace:
    """Filled steps look like bars, and are one shape. Neighbours yield to the largest of them."""
    width = -(-len(light) // _MOST_STEPS)
    runs = np.pad(light, (0, -len(light) % width)).reshape(-1, width)
    heights = runs[np.arange(len(runs)), np.abs(runs).argmax(axis=1)]
    edges = 0.5 + width * np.arange(len(runs) + 1)
    steps = curve("Sum of the light rows", LIGHT, edges, np.append(heights, heights[-1]))
    line = {"shape": "hv", "width": 1, "color": LIGHT.colour}
    return steps | {"line": line, "fill": "tozeroy", "fillcolor": LIGHT.tint(0.6), "meta": BACKDROP}


def _stems(name: str, look: Look, buckets: Buckets, chosen: Array) -> list[Trace]:
    x, y = buckets.bucket[chosen] + 1, buckets.term[chosen]
    there = np.column_stack([np.zeros(len(y)), y, np.full(len(y), np.nan)]).ravel()
    tips = dots(name, look, x, y, size=10, meta=BACKDROP)  # buckets mean nothing across sketches
    if buckets.row is not None:
        tips["customdata"] = buckets.row[chosen] + 1
        tips["hovertemplate"] = "Row %{customdata} of A in bucket %{x}: %{y:.3g}<extra></extra>"
    return [curve(name, look, x.repeat(3), there, hoverinfo="skip", meta=BACKDROP), tips]


def _inwards(bucket: int, buckets: Buckets) -> str:
    return "left" if 2 * bucket > len(buckets.light) else "right"


def _meeting(buckets: Buckets) -> tuple[int, str] | None:
    """The bucket in which most cancels, or else the fullest, and what happens there."""
    meetings = buckets.worst_collisions(_MOST_STEMS)
    if not meetings:
        return None
    terms = max(meetings, key=lambda t: np.abs(buckets.term[t]).sum() - abs(buckets.term[t].sum()))
    values = buckets.term[terms]
    values = values[np.argsort(-np.abs(values))]
    first, second = map(format_number, values[:2])
    more = f" and {len(values) - 2:,} more" * (len(values) > 2)
    words = f"<b>{first} meets {second}</b>{more}:<br>they add to {format_number(values.sum())}"
    return int(buckets.bucket[terms[0]]) + 1, words


def bucket_figure(buckets: Buckets) -> go.Figure:
    """Each heavy term as a signed stem, over the sum of the light rows in the same bucket."""
    drawn = np.argsort(-np.abs(buckets.term), kind="stable")[:_MOST_STEMS]
    alone, shared = drawn[~buckets.is_shared[drawn]], drawn[buckets.is_shared[drawn]]
    heights = np.concatenate([[0], buckets.light, buckets.term])
    span = float(np.ptp(heights)) or 1.0
    meeting = _meeting(buckets)
    limits = [heights.min() - 0.15 * span, heights.max() + (0.4 if meeting else 0.15) * span]

    light = label("light rows,<br>summed", 1, 0, "right", colour=LIGHT.colour)
    words: list[Label] = [light | {"xref": "x domain"}]
    shapes = []
    if len(alone):
        at, term = int(buckets.bucket[alone[0]]) + 1, buckets.term[alone[0]]
        name = "heavy rows, summed" if buckets.row is None else "one heavy row"
        side = f"{'above' if term > 0 else 'below'} {_inwards(at, buckets)}"
        words.append(label(f"<b>{name}</b>", at, term, side, colour=HEAVY.colour))
    if meeting:
        at, text = meeting
        top = label(text, at, 1, f"below {_inwards(at, buckets)}", colour=COLLIDING.colour)
        words.append(top | {"yref": "y domain"})
        shapes.append(guide_line("x", at) | {"line": Look(COLLIDING.colour, "dot").line(1)})
    if hidden := len(buckets.term) - len(drawn):
        words.append(corner(f"{hidden:,} smaller ones not drawn", GREY, right=False, top=False))
    count = len(buckets.light)
    return new_figure(
        [
            _light_steps(buckets.light),
            *_stems("Heavy, alone", HEAVY, buckets, alone),
            *_stems("Heavy, collides", COLLIDING, buckets, shared),
        ],
        xaxis=axis(
            "Row of the sketch" if buckets.row is None else "Bucket",
            range=[0.5 - 0.02 * count, 0.5 + 1.02 * count],
            zeroline=False,
        ),
        yaxis=axis("What is added to it", range=limits),
        annotations=words,
        shapes=shapes,
        showlegend=False,
        margin=margins(right=76, top=16),
    )


def birthday_figure(rates: CollisionRates, count: int) -> go.Figure:
    """Measured collision rates as dots on the exact curves."""
    is_drawn = rates.counts > 0
    x = rates.counts[is_drawn]
    traces, words = [], []
    given = Look(PURPLE, "dash")
    for name, look, measured, exact, level, side in (
        ("Some pair collides", COLLIDING, rates.any_measured, rates.any_exact, 0.8, "above left"),
        ("One given row collides", given, rates.row_measured, rates.row_exact, 0.2, "below right"),
    ):
        traces += [
            dots(f"{name}: measured", look, x, measured[is_drawn], size=7, meta=BACKDROP),
            curve(name, look, x, exact[is_drawn], meta=RESULT),
        ]
        if len(x):
            at = np.abs(exact[is_drawn] - level).argmin()
            text = "<b>{}<br>collides</b>".format(name.removesuffix(" collides"))
            has_room = np.log(x[at]) <= 0.7 * np.log(x[-1])  # at its right, on a phone
            place = np.log10(x[at]), exact[is_drawn][at], side if has_room else "above left"
            words.append(label(text, *place, colour=look.colour))
    if count:
        chance = format_share(rates.any_exact[rates.counts == count][0])
        text = f"k = {count:,}: {chance} of draws"
        is_late = 2 * np.log(count) > np.log(x[-1])
        top = chosen_count(count) | {"text": text, "y": 1, "yanchor": "top"}
        words.append(top | ({"xanchor": "right", "xshift": -5} if is_late else {}))
    return new_figure(
        traces,
        xaxis=count_axis(rates.counts),
        yaxis=axis("Chance (dots are measured)", range=[-0.04, 1.14], tickformat=".0%"),
        shapes=[guide_line("x", count)] if count else [],
        annotations=words,
        showlegend=False,
        margin=margins(top=16),
    )
