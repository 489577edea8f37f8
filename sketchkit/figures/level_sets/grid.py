"""The grid of weight class against sampling level, with the shift u to drag.

Whichever of the two can be many runs down the page, so that the grid fits a phone.
"""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from sketchkit.analysis.level_sets.grid import LevelGrid, Regime, WeightClasses
from sketchkit.figures.level_sets.classes import class_axis, class_names
from sketchkit.figures.shared.axes import Axis, axis, named_ticks
from sketchkit.figures.shared.layout import (
    KEEPS_ITS_WIDTH,
    add_scrubber,
    margins,
    new_figure,
    side_by_side,
)
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.shared.traces import Trace

REGIME_NAMES = {
    Regime.DEAD: "dead",
    Regime.BADLY_CONCENTRATED: "badly concentrated",
    Regime.JUST_RIGHT: "just right",
    Regime.OVERSAMPLED: "oversampled",
    Regime.POOLED: "pooled small classes",
}
_WORDS = ("missed", "risky", "just right", "crowded", "")
# Opaque, because Plotly picks dark or light text for a cell as if the page behind it were white.
_FILLS = ("#E4E5E8", "#F6D9C1", "#4CC3A0", "#D3E6F2", "#F9F9F7")
_FEW_CLASSES, _FEW_LEVELS = 4, 3


def _percent(share: float) -> str:
    value = 100 * share
    text = f"{value:.1f}" if 0 < abs(value) < 0.95 else f"{value:.0f}"
    return "0%" if float(text) == 0 else text.replace("-", "−") + "%"


def _has_few_classes(grid: LevelGrid) -> bool:
    return bool(grid.regimes.shape[1] <= _FEW_CLASSES)


def _cell_text(classes: WeightClasses, grid: LevelGrid, level: int, index: int) -> str:
    """With many classes, a level's run of like cells is one block, labelled in its middle."""
    regime = grid.regimes[level, index]
    if _has_few_classes(grid):
        run = np.array([index])
    else:
        run = np.flatnonzero(grid.regimes[level] == regime)
        breaks = np.flatnonzero(np.diff(run) > 1) + 1
        run = next(part for part in np.split(run, breaks) if index in part)
    if index != run[len(run) // 2]:
        return ""
    is_roomy = _has_few_classes(grid) and len(grid.rates) <= _FEW_LEVELS
    is_fluke = regime == Regime.DEAD and grid.sampled[level, run].any()
    word = "a fluke" if is_fluke else _WORDS[regime]
    found = grid.contributed[level, run].sum()
    if regime == Regime.OVERSAMPLED and found > 0.75 * classes.masses[run].sum():
        word = "a repeat"  # too little has cancelled, and a later level measures it too
    share = f"<b>{_percent(found)}</b>"
    if not (is_roomy and word):
        return f"{word} {share}".strip()
    return f"{word}:<br>{share} from {grid.sampled[level, index]:,.0f}"


def _cell_hover(grid: LevelGrid, level: int, index: int) -> str:
    at = level, index
    return (
        f"Level {level}, {REGIME_NAMES[grid.regimes[at]]}: expects {grid.expected[at]:.3g}, "
        f"sampled {grid.sampled[at]:.0f}<br>they give {_percent(grid.contributed[at])}, or "
        f"{_percent(grid.alone[at])} without the other classes"
    )


def _cells(classes: WeightClasses, grid: LevelGrid) -> Trace:
    """The levels, then their sum, and if there is room the truth. After the classes, all of y."""
    levels, is_small = range(len(grid.rates)), _has_few_classes(grid)
    text, hover = [], []
    for index, mass in enumerate(classes.masses):
        found, true = _percent(grid.contributed[:, index].sum()), _percent(mass)
        sums = [f"<b>{found}</b>", true] if is_small else [""]
        text.append([*(_cell_text(classes, grid, level, index) for level in levels), *sums])
        name = f"Class q = {classes.numbers[index]}: found {found}, true {true}"
        hover.append([*(_cell_hover(grid, level, index) for level in levels), *[name] * len(sums)])
    totals = [*map(_percent, grid.contributed.sum(axis=1)), f"<b>{_percent(grid.ratio)}</b>"]
    text.append([*totals, "100%"] if is_small else totals)
    hover.append(["All the classes together"] * len(text[0]))
    more = len(text[0]) - len(levels)
    regimes = np.pad(grid.regimes.T, ((0, 1), (0, more)), constant_values=Regime.POOLED)
    tables = {"z": regimes.astype(np.int8), "text": np.array(text), "hovertext": np.array(hover)}
    return {"type": "heatmap"} | {
        key: (table.T if is_small else table).tolist() for key, table in tables.items()
    }


def _level_labels(grid: LevelGrid) -> list[str]:
    rates = [format_number(1 / rate) for rate in grid.rates[1:]]
    if not _has_few_classes(grid):
        return ["every<br>entry", *(f"1 in<br>{rate}" for rate in rates), "<b>all<br>levels</b>"]
    labels = ["every entry", *(f"1 in {rate}" for rate in rates)]
    if len(labels) <= _FEW_LEVELS:
        labels = [f"level {h} keeps<br>{label}" for h, label in enumerate(labels)]
    return [*labels, "<b>All levels</b>", "True share"]


def _axes(classes: WeightClasses, grid: LevelGrid) -> tuple[Axis, Axis]:
    names, levels = [*class_names(classes.counts), "<b>all of y</b>"], _level_labels(grid)
    if _has_few_classes(grid):
        columns = [*(name.replace(" ", "<br>", 1) for name in names[:-1]), names[-1]]
        title = "Entries of y, grouped by size<br> "  # a phone leaves room for lines of title only
        down = class_axis(levels) | {"title": {"text": ""}}
    else:
        columns, title, down = levels, "What each level keeps", class_axis(names)
    across = axis(title, range=[-0.5, len(columns) - 0.5], **named_ticks(columns), tickangle=0)
    across |= {"showgrid": False, "zeroline": False, "fixedrange": True, "tickfont": {"size": 12}}
    if len(down["ticktext"]) > 8:  # a phone then gives each row a line of its own
        down |= {"type": "linear", "categoryarray": down["ticktext"], "tickfont": {"size": 11}}
    return across, down


def level_grid_figure(
    classes: WeightClasses, start: LevelGrid, sweep: Sequence[LevelGrid]
) -> go.Figure:
    """The grid at `start`. A `sweep` over u, which includes it, adds a slider."""
    steps = [[(k + side) / len(_FILLS), fill] for k, fill in enumerate(_FILLS) for side in (0, 1)]
    has_words = _has_few_classes(start)
    cells = _cells(classes, start) | {
        "name": "Regime",
        "colorscale": steps,
        "zmin": -0.5,
        "zmax": len(_FILLS) - 0.5,
        "showscale": False,
        "xgap": 2,
        "ygap": int(has_words),
        "texttemplate": "%{text}",
        "textfont": {"size": 13 if max(start.regimes.shape) <= _FEW_LEVELS else 11},
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    across, down = _axes(classes, start)
    is_wide = not has_words and len(start.rates) > _FEW_LEVELS
    figure = new_figure(
        [cells],
        **side_by_side(("How much of y's length each level finds", across, down)),
        height=max(400, 200 + 16 * len(down["ticktext"])),
        margin=margins(left=90 if has_words else 130, right=8, top=8),
        meta=KEEPS_ITS_WIDTH if is_wide else None,
    )
    if not sweep:
        return figure
    frames = {
        f"{grid.shift:.2f}": {
            "data": [_cells(classes, grid)],
            "traces": [0],
            "layout": {"yaxis" if has_words else "xaxis": {"ticktext": _level_labels(grid)}},
        }
        for grid in sweep
    }
    active = list(frames).index(f"{start.shift:.2f}")
    add_scrubber(figure, frames, title="Drag to shift the sampling rates: u =", active=active)
    return figure.update_layout(sliders=[{"pad": {"t": 62}}])  # the column labels have two lines
