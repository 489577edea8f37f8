"""Conditioning measured: κ̄₁ by method, and the experiments of Clarkson et al. at a small size."""

import math

from pages.conditioning.methods import ABBREVIATIONS, DRAWS, HEIGHT, LABELS, LOPSIDED, method_work
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, D, N
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.conditioning.basis_quality import (
    BasisQuality,
    default_recipes,
    measure_bases,
)
from sketchkit.analysis.conditioning.fct_study import PUBLISHED, TRANSFORMS, TableRerun, rerun_table
from sketchkit.conditioning.basis import DETERMINISTIC
from sketchkit.figures.conditioning.basis_quality import quality_figure, table_figure
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Choice, Choices

_METHODS = Choices(
    "methods",
    "Methods",
    ("none", "qr", "gaussian", "cauchy", "fct1", "two-round", "rounding", "lewis"),
    "The ways of finding R to compare. The name of an embedding means QR of that sketch.",
    choices=LABELS,
    most=9,
)
_CONDITION_NUMBER = r"""
For a basis $U = AR^{-1}$, $\bar\kappa_1(U) = \alpha\beta$ with

$$
\alpha = \sum_{ij} |U_{ij}|, \qquad \beta = \max_z \frac{\|z\|_\infty}{\|Uz\|_1}.
$$

The rows needed by a sample drawn with probabilities proportional to $\|U_i\|_1$ grow with
$\bar\kappa_1$. It is never below $d$, and here it is exact: $1/\beta$ is the least of $d$ small
$\ell_1$ regressions (Clarkson et al. 2013, §6.1).
"""


def _measuring_work(n: int, d: int) -> float:
    return 10.0 * n * d * d + 300 * d**3 * math.sqrt(n * d)


def _compare(settings: Settings) -> Steps:
    methods, draws, n, d = settings["methods"], settings["draws"], settings.n, settings.d
    work = sum(
        (method_work(method, n, d) + _measuring_work(n, d))
        * (1 if method in DETERMINISTIC else draws)
        for method in methods
    )
    budget.check_work(work, "This comparison", "Lower n, d or the number of draws.")

    def show(quality: BasisQuality) -> View:
        medians = {name: quality.median(name) for name in methods if quality.values[name].size}
        best, *_ = ranked = sorted(medians, key=medians.__getitem__)
        worst = ranked[-1]
        failed = sum(map(quality.failed, methods))
        return View(
            quality_figure(quality, d),
            (
                Headline("best", f"Best: {LABELS[best]}", medians[best], "The lowest median κ̄₁."),
                Headline(
                    "worst", f"Worst: {LABELS[worst]}", medians[worst], "The highest median κ̄₁."
                ),
                Headline("failed", "Draws that lost rank", failed, "They count as κ̄₁ = ∞."),
            ),
            f"κ̄₁ runs from **{format_number(medians[best])}** for {LABELS[best]} to "
            f"**{format_number(medians[worst])}** for {LABELS[worst]}.",
            settings.matrix_python(
                "from sketchkit.analysis.conditioning.basis_quality "
                "import default_recipes, measure_bases"
            )
            + f"methods = {list(methods)}\n".replace("'", '"')
            + f"recipes = default_recipes(methods)\n"
            f"*_, quality = measure_bases(A, recipes, draws={draws}, seed={settings.seed})\n"
            "medians = [quality.median(method) for method in methods]\n"
            "best, worst, failed = min(medians), max(medians), sum(map(quality.failed, methods))\n",
            notes=(
                "Bars are medians. A method with no dots is not random. Dense sketches have "
                "⌈2d ln d⌉ rows, and hashed ones more, so that rows seldom collide.",
            ),
            data={
                "method": [name for name in methods for _ in quality.values[name]],
                "condition number": [value for name in methods for value in quality.values[name]],
            },
        )

    records = measure_bases(
        settings.make_matrix(), default_recipes(methods), draws=draws, seed=settings.seed
    )
    return as_they_come(records, show, lambda quality: quality.done)


COMPARE = Panel(
    "compare",
    "Best method",
    "A shorter bar is a rounder basis, which needs fewer sampled rows. Each dot is one draw.",
    _compare,
    (LOPSIDED, N, D, SEED, _METHODS, DRAWS),
    (
        Preset("Already round: sketches only add noise", {"matrix": "cauchy"}),
        Preset(
            "Fast and sparse methods",
            {"methods": ("sparse-cauchy", "exponential", "fct2", "fast-lp", "two-round", "lewis")},
        ),
        Preset(
            "ℓ₂ methods fail",
            {
                "matrix": "repeated-row",
                "n": 65536,
                "d": 4,
                "methods": ("qr", "gaussian", "srht", "cauchy", "fct1", "fct2", "lewis"),
            },
            breaks=True,
        ),
    ),
    _CONDITION_NUMBER
    + r"""
An $\ell_2$ method (QR, or a Gaussian sketch) promises only $\bar\kappa_1 = O(d\sqrt n)$. A Cauchy
sketch promises a polynomial in $d$ alone, but its heavy tails make the draws vary widely.
""",
    question="Which method gives the best basis?",
    main=("matrix", "n"),
)

_TABLE = Choice(
    "table",
    "The paper's table",
    "2",
    "Table 2 has tall, thin matrices. Table 3 has more columns and fewer rows.",
    choices={str(table.number): f"Table {table.number}: d = {d}" for d, table in PUBLISHED.items()},
)


def _interval(ends: tuple[float, float]) -> str:
    return " to ".join(map(format_number, ends))


def _tables(settings: Settings) -> Steps:
    d = next(d for d, table in PUBLISHED.items() if str(table.number) == settings["table"])
    arguments = {"n": settings.n, "draws": settings["draws"], "seed": settings.seed}
    work = 2 * len(TRANSFORMS) * settings["draws"] * (_measuring_work(settings.n, d) / 2)
    budget.check_work(work, "This rerun", "Lower n or the number of draws.")

    def show(rerun: TableRerun) -> View:
        cells = [(matrix, method) for matrix in rerun.ours for method in TRANSFORMS]
        cauchy, gaussian = (rerun.ours["A₂"].median(method) for method in ("cauchy", "gaussian"))
        smaller = rerun.n < rerun.published.n
        return View(
            table_figure(rerun),
            (
                Headline(
                    "overlaps",
                    "Ranges that overlap",
                    rerun.agreements,
                    "Cells where our interquartile range overlaps the published one.",
                    text=f"{rerun.agreements} of {len(cells)}",
                ),
                Headline("cauchy", "Cauchy on A₂", cauchy, "Our median κ̄₁ with a Cauchy sketch."),
                Headline("gaussian", "Gaussian on A₂", gaussian, "Our median κ̄₁ with that sketch."),
            ),
            f"Our quartiles overlap the paper's in **{rerun.agreements} of {len(cells)}** cells."
            + " On A₂, Gaussian and Hadamard grow like √n, and our n is smaller." * smaller,
            "from sketchkit.analysis.conditioning.fct_study import rerun_table\n\n"
            f"*_, rerun = rerun_table({d}{keywords(arguments)})\n"
            "overlaps = rerun.agreements\n"
            'cauchy, gaussian = map(rerun.ours["A₂"].median, ("cauchy", "gaussian"))\n',
            notes=(ABBREVIATIONS,),
            table={
                "Matrix": [matrix for matrix, _ in cells],
                "Transform": [TRANSFORMS[method] for _, method in cells],
                "Ours": [_interval(rerun.quartiles(*cell)) for cell in cells],
                "Published": [_interval(rerun.published.quartiles(*cell)) for cell in cells],
                "Overlap": ["yes" if rerun.agrees(*cell) else "no" for cell in cells],
            },
        )

    return as_they_come(rerun_table(d, **arguments), show, lambda rerun: rerun.done)


TABLES = Panel(
    "tables",
    "The paper's tables",
    "Five sketches condition two matrices. Compare each of our bars with the one that Clarkson et "
    "al. published.",
    _tables,
    (HEIGHT, SEED, _TABLE, DRAWS),
    (
        Preset("More columns: ℓ₂ methods catch up", {"table": "3", "n": 4096, "draws": 8}),
        Preset("At full height, ℓ₂ methods fail on A₂", {"n": 2**18, "draws": 6}, breaks=True),
    ),
    _CONDITION_NUMBER
    + r"""
$A_1 = D_1 G_1 D_2 G_2$ has Gaussian $G$ and diagonal $D$ rising from 1 to $10^4$. $A_2$ has $d - 1$
lone rows and one row repeated $n - d + 1$ times. Sketches have $r = \lceil 2d \ln d \rceil$ rows
($2d$ for GT). FCT1 has blocks of $2^{\lceil 2 \log_2 (2d \ln d) \rceil}$ rows, and FCT2 takes
blocks of $t = 2d^2$ rows to $s = r$. The paper prints these two settings the other way round, but
only FCT2 has a $t$. It makes 50 draws. `python -m benchmarks.fct_experiments` reruns both tables at
full size.
""",
    question="Do the published condition numbers come out again?",
    main=("table", "n"),
)
