"""Sweep one setting for several embeddings."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pages.embedding_parts import overlaid
from pages.tradeoffs import common, limits
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SHARED
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.shared.trials import QUANTITIES, Setup, has_sparsity
from sketchkit.analysis.tradeoffs.sweep import AXES, Sweep, sweep, sweep_trials
from sketchkit.figures.shared.text import format_number, format_seconds, format_share
from sketchkit.figures.tradeoffs.sweep import QUANTITY_TITLES, format_slope, sweep_figure
from sketchkit.options import Choice

_OVER = Choice(
    "over",
    "Vary",
    "r",
    "The setting along the bottom. For r, d and n, the range lies around the sidebar's value.",
    choices=AXES,
)
_QUANTITY = Choice(
    "quantity",
    "Measure",
    "distortion",
    "Distortion is the worst case over all directions. Regression error is how much worse a fit "
    "on the sketch is than the best fit. Time includes drawing S.",
    choices=QUANTITIES,
)
_SAME_SLOPE = 0.1
_SUBJECTS = {"distortion": "κ − 1", "regression": "excess loss", "time": "time"}


def _entrants(settings: Settings) -> tuple[Setup, list[str], list[str]]:
    """The setup and embeddings, made able to vary along the chosen axis, and what that changed."""
    setup, names, over, notes = (
        common.make_setup(settings),
        overlaid(settings),
        settings["over"],
        [],
    )
    if over == "alpha" and settings.matrix != "power-law":
        setup = replace(setup, matrix="power-law", matrix_options={})
        notes.append("Only the power-law matrix has a tail index, so it stands in for yours.")
    if over == "s" and not any(map(has_sparsity, names)):
        names = ["osnap", *names]
        notes.append("None of your embeddings has a setting s, so OSNAP is added.")
    if over == "s":
        names.sort(key=lambda name: not has_sparsity(name))
    return setup, names, notes


def _data(found: Sweep) -> Columns:
    tables = [curve.bands.columns(found.over) for curve in found.curves.values()]
    return {
        "embedding": np.repeat(list(found.curves), len(found.x)),
        "quantity": [QUANTITY_TITLES[found.quantity]] * (len(found.x) * len(tables)),
        **{key: np.concatenate([table[key] for table in tables]) for key in tables[0]},
        "theory's shape": np.concatenate([curve.theory for curve in found.curves.values()]),
    }


def _against_theory(found: Sweep) -> str:
    """Why the first embedding's slope is not the theory's, where it is not."""
    curve = next(iter(found.curves.values()))
    if not abs(curve.slope - curve.theory_slope) > _SAME_SLOPE:
        return ""
    if found.quantity == "time":
        why = "it counts operations, and leaves out fixed costs and caches"
    elif curve.theory_slope == 0:
        why = "its bound for the worst matrix ignores this setting"
    elif found.over in ("r", "d") and abs(curve.slope) > abs(curve.theory_slope):
        why = "that holds once r is far above d, and errors are small"
    else:
        why = "it bounds the worst matrix, not this one"
    return f" Theory says {format_number(2**curve.theory_slope)}, but {why}."


def _reading(found: Sweep, p: float) -> tuple[tuple[Headline, ...], str]:
    name, curve = next(iter(found.curves.items()))
    label, quantity = EMBEDDINGS[name].label, found.quantity
    symbol = "α" if found.over == "alpha" else found.over
    place, is_time = f"{symbol} = {found.x[-1]:,g}", quantity == "time"
    shift = float(quantity == "distortion")
    last = {key: float(other.bands.median[-1]) + shift for key, other in found.curves.items()}
    winner = min(last, key=lambda key: math.inf if math.isnan(last[key]) else last[key])
    show = {"distortion": format_number, "regression": format_share, "time": format_seconds}
    best = "…" if math.isnan(last[winner]) else show[quantity](last[winner])
    if shift and math.isfinite(last[winner]):
        best = common.at_least(p) + best
    headlines = (
        Headline(
            "slope",
            f"Fitted slope, {label}",
            curve.slope,
            f"The median grows like {symbol} to this power: at −0.5, 4{symbol} halves it.",
            format_slope(curve.slope),
            is_timing=is_time,
        ),
        Headline(
            "theory",
            "Slope in theory",
            curve.theory_slope,
            "The slope of the theorem's bound over the same range, where a bound stands. It is for "
            "the worst matrix, so yours may do better.",
            format_slope(curve.theory_slope),
        ),
        Headline(
            "best",
            f"Best median {'κ' if shift else _SUBJECTS[quantity]} at {place}",
            last[winner],
            "The lowest of the embeddings' medians at the right-hand end.",
            best,
            is_timing=is_time,
        ),
    )
    meaning = (
        f"{label} has too few medians between 0 and ∞ to fit a slope."
        if math.isnan(curve.slope)
        else f"For {label}, doubling {symbol} multiplies the median {_SUBJECTS[quantity]} by about "
        f"{format_number(2**curve.slope)}.{_against_theory(found)}"
    )
    if len(last) > 1 and math.isfinite(last[winner]):
        meaning += f" At {place} the best is {EMBEDDINGS[winner].label}."
    return headlines, meaning


def _sweep(settings: Settings) -> Steps:
    setup, names, notes = _entrants(settings)
    over, quantity = settings["over"], settings["quantity"]
    arguments: dict[str, Any] = {"over": over, "quantity": quantity}
    plan = partial(sweep_trials, **arguments)
    arguments["draws"] = limits.affordable_draws(plan, setup, names, 15, "This sweep")
    python = f"""\
{common.setup_python(settings, setup, "from sketchkit.analysis.tradeoffs.sweep import sweep")}\
*_, found = sweep(setup, {common.names_python(names)}{keywords(arguments)})
first = found.curves["{names[0]}"]
slope, theory = first.slope, first.theory_slope
best = min(curve.bands.median[-1] for curve in found.curves.values())\
{" + 1  # the curves hold κ − 1" if quantity == "distortion" else ""}
"""
    notes.append(
        f"Medians and quartiles of {arguments['draws']} draws of S at each point. A draw that "
        "loses rank, or has too few rows to be built, counts as ∞."
    )
    if over == "p":
        notes += common.method_notes(replace(setup, p=1.0), [], quantity)
    else:
        notes += common.method_notes(setup, names, quantity)

    def show(found: Sweep) -> View:
        headlines, meaning = _reading(found, found.x[-1] if over == "p" else setup.p)
        return View(
            sweep_figure(found), headlines, meaning, python, tuple(notes), data=_data(found)
        )

    return as_they_come(sweep(setup, names, **arguments), show, lambda found: found.measured.done)


_L2 = {"sketch": "gaussian", "compare": ("countsketch", "leverage-sampling"), "p": 2}

SWEEP = Panel(
    name="sweep",
    label="Vary one setting",
    look_at="Lower is better. The steeper a line, the more this setting matters.",
    main=("sketch", "over"),
    compute=_sweep,
    options=(*SHARED, _OVER, _QUANTITY, common.COMPARE),
    applies={
        "p": lambda settings: settings["over"] != "p",
        "s": lambda settings: settings["over"] != "s",
        "alpha": lambda settings: settings["over"] != "alpha",
    },
    presets=(
        Preset("ℓ₂ distortion falls like 1/√r", _L2 | {"matrix": "gaussian", "r": 256, "d": 4}),
        Preset("Regression error falls like 1/r", _L2 | {"quantity": "regression"}),
        Preset(
            "A few non-zeros are enough",
            {"sketch": "osnap", "compare": ("sparse-jl", "gaussian"), "matrix": "spiked"}
            | {"p": 2, "d": 32, "r": 256, "over": "s"},
        ),
        Preset(
            "Dense sketches pay for every row",
            {"sketch": "gaussian", "compare": ("srht", "countsketch"), "quantity": "time"},
        ),
        Preset(
            "CountSketch in ℓ₁ worsens with n",
            {"sketch": "countsketch", "compare": ("sparse-cauchy", "lewis-sampling")}
            | {"matrix": "hard", "over": "n"},
            breaks=True,
        ),
        Preset(
            "Heavy tails defeat uniform sampling",
            {"sketch": "uniform", "compare": ("lewis-sampling",), "matrix": "power-law"}
            | {"over": "alpha"},
            breaks=True,
        ),
    ),
    mathematics=r"""
The slope is the least-squares fit of $\log(\text{median})$ against the logarithm of the setting,
over the medians that are neither 0 nor ∞. Distortion is drawn as $\kappa - 1$, because $\kappa$
itself flattens out at 1.

The dotted line is a **shape** for the first embedding, not a guarantee: it has an unknown constant,
which we choose so that it runs through the middle of the measured medians.

- A theorem that gives $1 \pm \varepsilon$ with $m/\varepsilon^2$ rows has the shape $\sqrt{m/r}$.
  For example, $m = d^2 + d$ for CountSketch (Meng and Mahoney 2013, Theorem 1). Since
  $\kappa - 1 = 2\varepsilon/(1 - \varepsilon)$, the line is steeper while $\varepsilon$ is large.
  Those that spread a row over $s$ buckets also need $s$ to grow like $1/\varepsilon$, so against
  $s$ the shape is $1/s$. It holds only until $r$ becomes the limit.
- The oblivious ℓ₁ and ℓp theorems (Wang and Woodruff 2022, Table 1) bound $\kappa$ by a function of
  $d$ once $r$ is large enough, and most promise nothing for further rows. Their shape is then level
  in $r$, and the $r$ that they assume may be far beyond this plot.
- Sketch-and-solve has loss at most $\kappa$ times the best, with $\kappa$ taken on $[A\ b]$. Least
  squares does better: under a Gaussian sketch the squared loss is $1 + d/(r - d - 1)$ times the
  best on average, so its shape is $d/r$.
- For time, the shape is the count of operations. Fixed costs flatten the measured line at small
  sizes. A sampler's time includes reading $A$ for its scores.
""",
)
