"""The panel that races CountSketch against uniform sampling on power-law matrices."""

from dataclasses import replace
from functools import partial
from typing import Any

from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, D, N
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.heavy_tails.designs import MEASURES, REGIMES, RIVALS, Race, race
from sketchkit.figures.heavy_tails.inequalities import race_figure
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Choice, Integer
from sketchkit.sketches.catalogue import SKETCHES

ROWS = replace(N, default=4096, low=512, high=2**17)
COLUMNS = replace(D, default=2, low=2, high=16)
MEASURE = Choice(
    "measure",
    "Measure",
    "shape",
    "The first forgives a sketch that shrinks every vector alike. The paper's theorems do not.",
    choices=MEASURES,
)
DRAWS = Integer(
    "draws", "Draws", 15, "Each draw has a new matrix and new sketches.", low=3, high=50
)
_LABELS = {name: SKETCHES[name].info.label for name in RIVALS} | {None: "Too close to call"}


def _arguments(settings: Settings) -> dict[str, Any]:
    return {name: settings[name] for name in ("measure", "draws", "seed")}


def _verdict(result: Race) -> str:
    clauses = []
    for name in (*RIVALS, None):
        alphas = [f"{regime.alpha:g}" for regime in REGIMES if result.winner(regime.alpha) == name]
        if alphas:
            outcome = f"{_LABELS[name]} wins" if name else "it is too close to call"
            clauses.append(f"{outcome} at α = {' and '.join(alphas)}")
    return "; ".join(clauses)


def _show(settings: Settings, result: Race) -> View:
    at_least = "" if result.exact else "at least "
    corners = [
        (f"{name}_{end}", name, regime.alpha)
        for end, regime in (("heavy", REGIMES[0]), ("light", REGIMES[-1]))
        for name in RIVALS
    ]
    lines = [f'{variable} = result.final({alpha}, "{name}")\n' for variable, name, alpha in corners]
    largest = result.bands[REGIMES[0].alpha, RIVALS[0]].x[-1]
    return View(
        figure=race_figure(result),
        headlines=tuple(
            Headline(
                variable,
                f"{_LABELS[name]}, α = {alpha:g}",
                result.final(alpha, name),
                f"The median distortion κ at r = {largest:,}.",
                at_least + format_number(result.final(alpha, name)),
            )
            for variable, name, alpha in corners
        ),
        meaning=f"At r = {largest:,}: {_verdict(result)}.",
        notes=(
            "Hashing keeps giant entries, which a sample misses. When none stands out, a sample is "
            "faithful, while hashed entries cancel. Lines are medians; the data has smaller r too.",
            "The bounds have unknown constants. Those for α = 1 do not cover this figure, where r "
            "is above √n and n is far above d.",
        ),
        data={
            f"{_LABELS[name]}, α = {alpha:g}: {key}": column
            for (alpha, name), bands in result.bands.items()
            for key, column in bands.columns("r").items()
        },
        table={
            "Tail index": [regime.label for regime in REGIMES],
            "Lower κ here": [_LABELS[result.winner(regime.alpha)] for regime in REGIMES],
            "The paper's method": [regime.method for regime in REGIMES],
            "Its upper bound": [regime.upper_bound for regime in REGIMES],
            "Lower bound": [regime.lower_bound for regime in REGIMES],
            "Proved for": [regime.conditions for regime in REGIMES],
        },
        python="from sketchkit.analysis.heavy_tails.designs import race\n\n"
        f"*_, result = race({settings.n}, {settings.d}{keywords(_arguments(settings))})\n"
        + "".join(lines),
    )


def _race(settings: Settings) -> Steps:
    records = race(settings.n, settings.d, **_arguments(settings))
    return as_they_come(records, partial(_show, settings), lambda result: result.done)


DESIGNS = Panel(
    name="designs",
    label="Hash or sample",
    question="When the data has heavy tails, should you hash it or sample it?",
    look_at="On the left, a few giant entries dominate A. See where hashing (CountSketch) and "
    "uniform sampling change places.",
    compute=_race,
    options=(MEASURE, DRAWS, ROWS, COLUMNS, SEED),
    presets=(
        Preset("Count the scale too, as the paper does", {"measure": "scale"}),
        Preset("Eight columns: sampling fails on heavy tails", {"d": 8, "draws": 7}, breaks=True),
    ),
    mathematics=r"""
The entries of $A$ are independent and symmetric, with $\Pr[|A_{ij}| > x] = x^{-\alpha}$ for
$x \ge 1$.

- For $\alpha < 1$ the few largest entries hold most of $\|Ax\|_1$. CountSketch with
  $r = O(d^2 \log^2 d)$ keeps them apart, and has constant distortion (Theorem 6.8).
- At $\alpha = 1$ each of about $\log n$ sizes holds equal mass, and CountSketch keeps about
  $\log r$ of them. Theorem 6.9 proves this for $C (d \log d)^2 \le r \le o(\sqrt n)$. The matching
  $\Omega(\log n / \log r)$ of Theorem 6.24 is for $n = O(d)$, and for the sum of all entries.
- For $1 < \alpha < 2$, sampling takes over once $n^{1 - 1/\alpha} > d^{1/\alpha} \log d$ (Theorems
  6.18 and 6.19). The first is stated for stable entries, which have the same tail.
- For $\alpha \ge 2$, uniform sampling has distortion $1 + \varepsilon$ (Theorem 6.23).

"Ignoring scale" is the largest of $\|SAx\|_1 / \|Ax\|_1$ over the least. "With no rescaling" widens
that range to include 1. Both are exact at $d = 2$, and lower bounds from a search above it.

Li, Woodruff and Yasuda (2021), §6 and Table 1, where $\alpha$ is called $p$.
""",
    main=("measure", "d"),
)
