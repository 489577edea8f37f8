"""The lower bound of Wang and Woodruff, on their hard matrix."""

from dataclasses import replace
from typing import Any

import numpy as np

from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, SKETCH, D, N, P, R
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.limits.hard_matrix import (
    Growth,
    column_norms,
    column_stretches,
    distortion_growth,
)
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.figures.limits.hard_matrix import (
    column_norms_figure,
    growth_figure,
    stretches_figure,
)
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Choices, Integer

_LABELS = {name: embedding.label for name, embedding in EMBEDDINGS.items()}

# At the shared sizes the hard matrix has too few columns of each kind, and n/r is too small.
_WIDTH = replace(D, default=16, low=5)
_HEIGHT = replace(N, default=2**14)
_KEPT = replace(R, default=512)
_COMPARE = Choices(
    "compare",
    "Compare with",
    ("countsketch", "lewis-sampling"),
    "Other embeddings of the same height. The two samplers read A before they choose rows.",
    choices=_LABELS,
    most=3,
)
_OPTIONS = (SKETCH, _HEIGHT, _WIDTH, _KEPT, P, SEED, _COMPARE)

_THEOREM = r"""
An *oblivious* sketch is drawn without looking at $A$. For $1 \le p < 2$, every oblivious embedding
with $r$ rows has

$$
\kappa = \Omega\!\left(\frac{1}{d^{-1/p} \log^{2/p} r + (r/n)^{1/p - 1/2}}\right)
$$

(Wang and Woodruff 2022, Theorem 1.1). In $\ell_1$, with $n$ large, that is $d/\log^2 r$.
"""


def _check_embedding(settings: Settings, name: str, times: int = 1, **sizes: int) -> None:
    n, d = settings.n, sizes.get("d") or settings.d
    budget.check_matrix(n, d)
    if EMBEDDINGS[name].has_seen_data:
        budget.check_work(n * d * (40 + d) * times, "Scoring the rows", "Lower n or d.")
    else:
        budget.check_sketch(settings.make_sketch(name, **sizes), d, times=times)


def _arguments(settings: Settings) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
    names = (settings.sketch, *settings["compare"])
    for name in names:
        _check_embedding(settings, name)
    sizes = {key: settings[key] for key in ("n", "d", "r", "p", "seed")}
    return {name: settings.sketch_options(name) for name in names}, sizes


def _python(function: str, embeddings: dict[str, dict[str, Any]], sizes: dict[str, Any]) -> str:
    return (
        f"from sketchkit.analysis.limits.hard_matrix import {function}\n\n"
        f"embeddings = {embeddings}\nrecord = {function}(embeddings{keywords(sizes)})\n"
    ).replace("'", '"')


def _hard(settings: Settings) -> View:
    embeddings, sizes = _arguments(settings)
    record = column_stretches(embeddings, **sizes)
    name = settings.sketch
    ratios, spread = record.ratios[name], record.spread(name)

    others = "".join(
        f"; for {_LABELS[other]} it is {format_number(record.spread(other))}"
        for other in embeddings
        if other != name
    )
    return View(
        stretches_figure(record),
        (
            Headline("high", "Most stretched column", ratios.max(), "The largest ‖Sa‖/‖a‖."),
            Headline("low", "Most crushed column", ratios.min(), "The smallest ‖Sa‖/‖a‖."),
            Headline(
                "spread",
                "Distortion, at least",
                spread,
                "Most stretched ÷ most crushed. Mixes of columns can only make it worse.",
            ),
        ),
        f"Most stretched ÷ most crushed is **{format_number(spread)}** for {_LABELS[name]}"
        f"{others}. No rescaling of S closes that gap.",
        _python("column_stretches", embeddings, sizes)
        + f'ratios = record.ratios["{name}"]\n'
        + f'high, low, spread = ratios.max(), ratios.min(), record.spread("{name}")\n',
        jumps=(
            Jump(
                "Search all directions of this matrix",
                "distortion",
                changes={"matrix": "hard", "n": settings.n, "d": settings.d, "r": settings.r},
            ),
        ),
    )


HARD = Panel(
    "hard",
    "The hard matrix",
    "Each dot is one column of A. A perfect embedding would draw a flat line. In ℓ₁, only sampling "
    "that has seen A comes close.",
    _hard,
    _OPTIONS,
    (
        Preset("Dense Cauchy stretches at random", {"sketch": "cauchy", "d": 64, "r": 1024}),
        Preset("In ℓ₂ there is no such limit", {"sketch": "gaussian", "p": 2}),
        Preset(
            "CountSketch crushes the dense column",
            {"sketch": "countsketch", "n": 65536, "compare": ("lewis-sampling",)},
            breaks=True,
        ),
        Preset("Uniform sampling misses the sparse ones", {"sketch": "uniform"}, breaks=True),
    ),
    _THEOREM
    + r"""
The proof (§3.1) uses one random matrix with Gaussian non-zeros: a **dense** column, $d/4$
**medium** columns on separate runs of $4n/d$ rows, and **sparse** columns with $2, 4, \dots, n/d$
non-zeros in random rows. Entries of the dense column cancel when they are added, so $S$ needs large
entries to keep its length. But $S$ does not know where the sparse columns lie, and its large
entries stretch them. The paper leaves the last $d/4 - 1$ columns zero; here they are sparse, so the
rank is $d$.
""",
    main=("sketch", "p"),
)


def _column_norms(settings: Settings) -> View:
    embeddings, sizes = _arguments(settings)
    if dense := [name for name in embeddings if _is_dense(settings, name)]:
        work = 150.0 * settings.n * settings.r * len(dense)
        budget.check_work(work, "Writing out S", "Lower n or r, or choose a sparse embedding.")
    record = column_norms(embeddings, **sizes)
    name = settings.sketch
    norms = record.norms[name]
    typical, longest = float(np.median(norms)), float(norms[-1])
    long = int(record.longer_than(name, np.array(2.0)))
    return View(
        column_norms_figure(record),
        (
            Headline("typical", "Median column of S", typical, "Its length, after the scaling."),
            Headline("longest", "Longest column of S", longest, "Its length, after the scaling."),
            Headline("long", "Columns longer than 2", long, f"Of the {settings.n:,} columns of S."),
        ),
        f"To keep a dense vector's length, {_LABELS[name]} stretches a spike in **{long:,}** of "
        f"the rows more than twice, and in one by **{format_number(longest)}**.",
        _python("column_norms", embeddings, sizes)
        + f'norms = record.norms["{name}"]  # ascending\n'
        + "typical = (norms[(len(norms) - 1) // 2] + norms[len(norms) // 2]) / 2\n"
        + "longest, long = norms[-1], (norms > 2).sum()\n",
        notes=(
            "A spike in row i is stretched by the length of column i of S; red is more than twice. "
            "An oblivious S cannot know where the spikes are. A sampler that has seen A has long "
            "columns too, but puts them on rows where A has no spike.",
        ),
    )


def _is_dense(settings: Settings, name: str) -> bool:
    return not (EMBEDDINGS[name].has_seen_data or settings.make_sketch(name).info.is_hashed)


COLUMN_NORMS = Panel(
    "column-norms",
    "Why it must stretch",
    "Each S is scaled to keep a dense vector's length. It then stretches every spike a little, or "
    "a few spikes a lot.",
    _column_norms,
    (*_OPTIONS[:-1], replace(_COMPARE)),  # its own, so that it can open without a sampler
    (
        Preset("Two parts: a spike and a tail", {"sketch": "ww-countsketch", "compare": ()}),
        Preset("One step for each level", {"sketch": "m-sketch", "compare": ()}),
        Preset(
            "CountSketch: every column is too long",
            {"sketch": "countsketch", "n": 65536, "compare": ("sparse-cauchy",)},
            breaks=True,
        ),
    ),
    r"""
The proof of Wang and Woodruff (2022, §3.1) squeezes the lengths of $S$'s columns from both sides.

- Every column of $S$ meets one of the medium columns of $A$, so none is longer than about
  $\kappa\,(4n/d)^{1/p}$ (Lemma 3.2).
- The sparse columns with $2^{i+1}$ non-zeros land in random rows, so at most
  $\frac{n \log(n/d)}{d}\,2^{-i}$ columns of $S$ are longer than about $\kappa\,2^{(i+1)/p}$
  (Lemma 3.3).
- Adding these up bounds what $S$ leaves of the dense column (Lemma 3.4). That must be all of it, so
  $\kappa$ must be large.

The count of Cauchy columns longer than $t$ falls like $1/t$, as that limit does in $\ell_1$.
This is why Cauchy sketches are nearly the best possible.
""",
    question="Why must some columns of S be too long?",
)

_WIDTHS = (4, 6, 8, 12, 16, 24, 32, 48, 64)
_RIVALS = Choices(
    "embeddings",
    "Embeddings",
    ("cauchy", "sparse-cauchy", "lewis-sampling"),
    "Each keeps its default settings. The two samplers read A before they choose rows.",
    choices=_LABELS,
    most=4,
)
_WIDEST = Integer(
    "d", "Most columns, d", 32, "Where the sweep over d ends.", low=8, high=64, log=True
)
_ROWS_PER_COLUMN = Integer(
    "rows_per_column",
    "Rows kept, r ÷ d",
    16,
    "The sketch grows with the matrix: r is this many times d.",
    low=2,
    high=256,
    log=True,
)
_DRAWS = Integer("draws", "Draws", 9, "Sketches drawn at each d.", low=1, high=50, log=True)


def _growth(settings: Settings) -> Steps:
    names, draws, factor = settings["embeddings"], settings["draws"], settings["rows_per_column"]
    widths = (*(d for d in _WIDTHS if d < settings.d), settings.d)
    for name in names:
        _check_embedding(settings, name, 2 * draws, d=settings.d, r=factor * settings.d)
    searches = sum(d * d * (10 * settings.n + 100 * factor * d) for d in widths)
    budget.check_work(searches * draws * len(names), "This sweep", "Lower n, d, r or the draws.")
    arguments = {"n": settings.n, "widths": widths, "rows_per_column": factor} | {
        key: settings[key] for key in ("p", "draws", "seed")
    }
    exact = settings.p == 2

    def show(growth: Growth) -> View:
        reached = int(np.count_nonzero(growth.bands(names[0]).draws))

        def change(name: str) -> str:
            first, last = map(format_number, (growth.bands(name).median[0], growth.last(name)))
            return f"from {first} to **{last}** for {_LABELS[name]}"

        bound = (
            " The theorem's lower bound is not drawn, as its constant is unknown. With a constant "
            f"of 1 it is {format_number(growth.shape[-1])} at d = {settings.d}, and any κ is at "
            "least 1: its growth shows only at far larger sizes."
        )
        worst, best = (pick(names, key=growth.last) for pick in (max, min))
        return View(
            growth_figure(growth, exact=exact),
            tuple(
                Headline(
                    role,
                    f"{role.capitalize()} at d = {widths[reached - 1]}: {_LABELS[name]}",
                    growth.last(name),
                    "The median distortion. Below p = 2 it comes from a search.",
                    text=None if exact else f"at least {format_number(growth.last(name))}",
                )
                for role, name in (("worst", worst), ("best", best))
            ),
            f"From {widths[0]} to {widths[reached - 1]} columns, κ goes "
            + ", and ".join(change(name) for name in dict.fromkeys((worst, best)))
            + ".",
            "from sketchkit.analysis.limits.hard_matrix import distortion_growth\n\n"
            + f"names = {list(names)}\n".replace("'", '"')
            + f"*_, growth = distortion_growth(names{keywords(arguments)})\n"
            "worst, best = max(map(growth.last, names)), min(map(growth.last, names))\n",
            notes=(f"Lines are medians over draws.{'' if exact else bound}",),
            data={
                f"{_LABELS[name]}: {key}": column
                for name in names
                for key, column in growth.bands(name).columns("d").items()
            },
        )

    return as_they_come(distortion_growth(names, **arguments), show, lambda growth: growth.done)


GROWTH = Panel(
    "growth",
    "More columns",
    "In ℓ₁, Cauchy sketches get worse as columns are added, though r grows too. They are "
    "oblivious: blind to A. Lewis-weight sampling sees A, and stays flat.",
    _growth,
    (N, _WIDEST, P, SEED, _RIVALS, _ROWS_PER_COLUMN, _DRAWS),
    (
        Preset(
            "In ℓ₂, oblivious sketches stay flat too",
            {"p": 2, "embeddings": ("gaussian", "osnap", "lewis-sampling")},
        ),
        Preset(
            "CountSketch pays √(n/r) instead",
            {"n": 16384, "d": 16, "embeddings": ("countsketch", "lewis-sampling")},
        ),
        Preset("More rows do not save Cauchy", {"rows_per_column": 64, "draws": 5}, breaks=True),
    ),
    _THEOREM
    + r"""
So $\kappa$ is at least about the smaller of $d^{1/p}/\log^{2/p} r$ and $(n/r)^{1/p - 1/2}$. Cauchy
sketches pay the first. CountSketch pays the second, which falls along this sweep because $r$ grows
with $d$. Sampling by Lewis weight is not oblivious, so the bound does not apply:
$O(d \log d/\epsilon^2)$ rows give distortion $1 + \epsilon$ in $\ell_1$ (Cohen and Peng 2015). Its
price is that it must read $A$ first, several times.
""",
    question="Must distortion grow with the number of columns?",
    main=("rows_per_column", "p"),
)
