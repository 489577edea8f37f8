"""A map of success rate over r and either d or s."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pages.tradeoffs import common, limits
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import MATRIX, SEED, D, N, P
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.shared.trials import has_sparsity
from sketchkit.analysis.tradeoffs.success_map import SuccessMap, map_trials, success_map
from sketchkit.analysis.tradeoffs.sweep import AXES
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.tradeoffs.sweep import format_slope, map_figure
from sketchkit.options import Choice, Real

TARGET = Real(
    "target",
    "Target distortion κ",
    3.0,
    "A draw succeeds if its distortion is at most this.",
    low=1.01,
    high=1000,
    log=True,
)
_OVER = Choice(
    "over",
    "Map r against",
    "d",
    "The setting along the bottom.",
    choices={k: AXES[k] for k in "ds"},
)
_SKETCHES = replace(
    common.COMPARE,
    name="sketches",
    label="Embeddings to map",
    default=("countsketch", "osnap"),
    most=2,
)


def _data(found: SuccessMap) -> Columns:
    name, r, x = np.meshgrid(found.names, found.rows, found.x, indexing="ij")
    columns = {"embedding": name, "r": r, found.over: x}
    columns |= {"success rate": found.rates, "draws": found.draws}
    return {key: column.ravel() for key, column in columns.items()}


def _rows_text(rows: float) -> str:
    return "off the map" if math.isnan(rows) else format_number(round(rows))


def _reading(found: SuccessMap) -> tuple[tuple[Headline, ...], str]:
    headlines, sentences = [], []
    place = f"{found.over} = {found.x[-1]}"
    half = f"The r from which half of the draws have κ ≤ {found.target:g}"
    for suffix, name in zip(("", "_2"), found.names, strict=False):
        label, edge, slope = EMBEDDINGS[name].label, found.edge(name), found.slope(name)
        power = f"{half} grows like {found.over} to this power."
        headlines += [
            Headline(f"slope{suffix}", f"{label}: slope", slope, power, format_slope(slope)),
            Headline(
                f"rows{suffix}",
                f"{label}: r at {place}",
                edge[-1],
                f"{half}, interpolated between cells.",
                _rows_text(edge[-1]),
            ),
        ]
        if math.isnan(slope):
            rates = found.rates[found.names.index(name)]
            sentences.append(
                f"{label} succeeds at least half of the time in {int(np.sum(rates >= 0.5))} of the "
                f"{rates.size} cells, with no edge to fit."
            )
        elif found.over == "d":
            growth = format_number(2**slope)
            sentences.append(f"Each doubling of d costs {label} {growth} times the rows.")
        else:
            sentences.append(
                f"The r that {label} needs is {_rows_text(edge[0])} at s = 1, "
                f"{_rows_text(edge[1])} at s = 2 and {_rows_text(edge[-1])} at {place}."
            )
    edges = {EMBEDDINGS[name].label: found.edge(name)[-1] for name in found.names}
    if len(edges) == 2 and (gap := np.max([*edges.values()]) / np.min([*edges.values()])) > 1.5:
        frugal = min(edges, key=edges.__getitem__)
        sentences.append(f"At {place}, {frugal} needs {format_number(gap)} times fewer.")
    return tuple(headlines), " ".join(sentences)


def _map(settings: Settings) -> Steps:
    setup, names, over = common.make_setup(settings), settings["sketches"], settings["over"]
    if not names:
        raise ValueError("Choose one or two embeddings to map.")
    notes = []
    if over == "s" and (without := [EMBEDDINGS[x].label for x in names if not has_sparsity(x)]):
        names = [name for name in names if has_sparsity(name)] or ["osnap"]
        notes.append(f"No setting s in: {', '.join(without)}. OSNAP at s = 1 is CountSketch.")
    elif sparse := [f"s = {setup.options_of(x)['s']}" for x in names if has_sparsity(x)]:
        notes.append(f"Where an embedding has the setting, {sparse[0]}.")
    draws = limits.affordable_draws(partial(map_trials, over=over), setup, names, 12, "This map")
    arguments: dict[str, Any] = {"over": over, "target": settings["target"], "draws": draws}
    python = common.setup_python(
        settings, setup, "from sketchkit.analysis.tradeoffs.success_map import success_map"
    )
    python += f"*_, found = success_map(setup, {common.names_python(names)}{keywords(arguments)})\n"
    for suffix, name in zip(("", "_2"), names, strict=False):
        python += f'slope{suffix}, rows{suffix} = found.slope("{name}"), found.edge("{name}")[-1]\n'
    notes += [
        f"Estimated from {draws} draws a cell.",
        *common.method_notes(setup, names, "distortion"),
    ]

    def show(found: SuccessMap) -> View:
        headlines, meaning = _reading(found)
        return View(map_figure(found), headlines, meaning, python, tuple(notes), data=_data(found))

    records = success_map(setup, names, **arguments)
    return as_they_come(records, show, lambda found: found.measured.done)


SUCCESS_MAP = Panel(
    name="map",
    label="Success map",
    question="How many rows does it take to succeed?",
    look_at="Dark cells succeed, so the edge shows the rows needed.",
    main=("matrix", "target"),
    compute=_map,
    # The map opens on the case that it is for, so it keeps its own matrix, d and p.
    options=(
        replace(MATRIX, default="spiked"),
        N,
        replace(D, label="Most columns of A, d", default=64),
        replace(P, default=2.0),
        *(SEED, _OVER, TARGET, _SKETCHES),
    ),
    presets=(
        Preset("A few non-zeros escape the d²", {"over": "s", "sketches": ("osnap",), "d": 48}),
        Preset("No spikes, no d²", {"matrix": "gaussian"}),
        Preset(
            "Uniform sampling needs nearly all rows",
            {"sketches": ("uniform", "leverage-sampling"), "matrix": "repeated-row"},
            breaks=True,
        ),
    ),
    mathematics=r"""
In a spiked matrix, $d$ rows each carry one direction almost alone. If CountSketch sends two of them
to one bucket, some mix of the two cancels and $\kappa$ is huge. By the birthday formula they stay
apart with probability about $e^{-d(d-1)/2r}$, which is ½ at $r \approx 0.72\,d^2$. Theorem 1 of
Meng and Mahoney (2013) shows that $O(d^2)$ rows are also enough.

OSNAP sends each row to $s$ buckets with weight $1/\sqrt{s}$, so one collision moves an inner
product by only $1/s$. With $s = O(\log d)$ it needs only $O(d \log d)$ rows (Wang and Woodruff
2022, Lemma 2.18). A dense Gaussian sketch has
$\kappa \approx (1 + \sqrt{d/r})/(1 - \sqrt{d/r})$, which is 3 at $r = 4d$.
""",
)
