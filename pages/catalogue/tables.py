"""The papers' two summary tables, widened to every embedding and measured on the current matrix."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pages.catalogue.entry import THEOREM_ROWS_NOTE, theorem_rows
from pages.embedding_parts import setting_notes
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import MATRIX, SEED, D, N, P, R
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.catalogue.survey import Measured, Survey, is_sparse, survey
from sketchkit.figures.catalogue.survey import survey_figure
from sketchkit.figures.shared.text import format_number, format_seconds, norm_name
from sketchkit.options import Integer
from sketchkit.sketches.catalogue import SKETCHES, make_sketch
from sketchkit.sketches.info import SketchInfo

DRAWS = Integer(
    "draws", "Draws of each", 5, "How many times each embedding is drawn afresh.", low=3, high=25
)

_SHARED_DRAWS_NOTE = (
    "At p = 1, p-stable means Cauchy. The sparse and truncated sketches share their random "
    "numbers, so their rows differ only by what truncation changes."
)
_SHARES_OF_THE_LIMIT = 4  # no one embedding may take more than this fraction of the work


@dataclass(frozen=True)
class _Measure:
    name: str
    symbol: str
    title: str
    theory: Callable[[SketchInfo], str]
    work: Callable[[int, int], float]  # to measure one draw, from the rows and the columns


def _affordable(settings: Settings) -> tuple[list[str], list[str]]:
    """The embeddings that can run at this size, and a note on those that cannot."""
    names, too_short, too_slow = [], [], []
    for name, family in SKETCHES.items():
        try:
            sketch = make_sketch(name, r=settings.r, n=settings.n, d=settings.d)
        except ValueError:
            too_short.append(family.info.label)
            continue
        try:
            budget.check_sketch(sketch, settings.d, times=_SHARES_OF_THE_LIMIT * settings["draws"])
            names.append(name)
        except ValueError:
            too_slow.append(family.info.label)
    reasons = {"they need a larger r": too_short, "they are too costly at this size": too_slow}
    return names, [f"Left out, as {why}: {', '.join(of)}." for why, of in reasons.items() if of]


def _value_text(value: float, one: Measured) -> str:
    return ("" if one.is_exact or math.isinf(value) else "≥ ") + format_number(value)


def _table(result: Survey, measure: _Measure, settings: Settings) -> Columns:
    rows = []
    for name in result.ranked:
        info, one = SKETCHES[name].info, result.measured[name]
        rows.append(
            {
                "Embedding": info.label,
                "For": info.norms_text,
                f"{measure.symbol} here": _value_text(one.median, one),
                "Quartiles": " to ".join(map(format_number, one.quartiles[::2])),
                f"{measure.symbol} in theory": measure.theory(info),
                "Theorem's r": theorem_rows(info, settings),
                "Rows in theory": info.theory.rows,
                "Non-zeros here": format_number(one.non_zeros),
                "Non-zeros in theory": info.theory.sparsity,
                "Time here": format_seconds(one.seconds),
                "Cost in theory": info.cost,
                "Lost rank": f"{one.failed} of {len(one.values)}",
            }
        )
    return {column: [row[column] for row in rows] for column in rows[0]}


def _data(result: Survey, measure: _Measure) -> Columns:
    rows = [
        (name, draw, value, one.is_exact, one.non_zeros, one.seconds)
        for name, one in result.measured.items()
        for draw, value in enumerate(one.values)
    ]
    header = "embedding", "draw", measure.name, "exact", "non-zeros a column", "best seconds"
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def _meaning(result: Survey, measure: _Measure) -> str:
    (best, value), (sparse, sparse_value) = result.best(), result.best(among=is_sparse)
    if best is None:
        return "Every embedding loses a direction of A in most draws: r is too small for this d."
    meaning = (
        f"**{SKETCHES[best].info.label}** has the least median {measure.symbol} on this matrix, "
        f"**{_value_text(value, result.measured[best])}**."
    )
    if sparse not in (None, best):
        meaning += (
            f" Among the sparse embeddings it is **{SKETCHES[sparse].info.label}**, with "
            f"**{_value_text(sparse_value, result.measured[sparse])}**."
        )
    return f"{meaning} Another matrix may change the order."


def _python(settings: Settings, measure: _Measure, names: list[str]) -> str:
    arguments = {"measure": measure.name} | {
        key: settings[key] for key in ("r", "p", "draws", "seed") if key in settings
    }
    if len(names) < len(SKETCHES):
        arguments["names"] = names
    return (
        settings.matrix_python("from sketchkit.analysis.catalogue.survey import is_sparse, survey")
        + f"""*_, result = survey(A{keywords(arguments)})
medians = {{name: one.median for name, one in result.measured.items()}}
_, best = result.best()
_, best_sparse = result.best(among=is_sparse)
lost = result.failed
"""
    )


def _view(settings: Settings, measure: _Measure, notes: list[str], result: Survey) -> View:
    p = settings.get("p", 1.0)
    suited = [name for name in result.names if SKETCHES[name].info.suits(p)]
    ideal = 1 if measure.name == "distortion" else settings.d
    is_exact = all(one.is_exact for one in result.measured.values())
    how = "exact" if is_exact else "a lower bound, from a short search"

    def least(name: str, label: str, among: str, found: tuple[str | None, float]) -> Headline:
        prefix = "" if is_exact or found[0] is None else "at least "
        explanation = f"The least median among {among}. Each draw's value is {how}."
        return Headline(name, label, found[1], explanation, prefix + format_number(found[1]))

    total = sum(len(one.values) for one in result.measured.values())
    return View(
        survey_figure(result, measure.title, ideal, suited, norm_name(p)),
        (
            least("best", f"Best {measure.symbol}", "all embeddings", result.best()),
            least(
                "best_sparse",
                f"Best sparse {measure.symbol}",
                "those with a few non-zeros a column",
                result.best(among=is_sparse),
            ),
            Headline(
                "lost",
                "Draws that lost rank",
                result.failed,
                "In these, SA misses a direction of A altogether. They count as ∞.",
                f"{result.failed} of {total}",
            ),
        ),
        _meaning(result, measure),
        _python(settings, measure, list(result.names)),
        notes=(
            *notes,
            f"Each embedding has r = {settings.r:,} and its default settings. "
            f"Each {measure.symbol} is {how}, and a bar is the median of the draws.",
            *([_SHARED_DRAWS_NOTE] if p == 1 else []),
            THEOREM_ROWS_NOTE,
        ),
        table=_table(result, measure, settings),
        data=_data(result, measure),
    )


def _compute(measure: _Measure, settings: Settings) -> Steps:
    names, notes = _affordable(settings)
    runs = len(SKETCHES) * settings["draws"]
    budget.check_work(
        runs * measure.work(settings.n + settings.r, settings.d),
        f"Measuring {len(SKETCHES)} embeddings {settings['draws']} times each",
        "Lower n, d or the draws, or choose a smaller table.",
    )
    results = survey(
        settings.make_matrix(),
        r=settings.r,
        measure=measure.name,
        p=settings.get("p", 1.0),
        draws=settings["draws"],
        seed=settings.seed,
        names=names,
    )
    show = partial(_view, settings, measure, [*setting_notes(settings, []), *notes])
    yield from as_they_come(results, show, lambda result: result.done)


def _conditioning_theory(info: SketchInfo) -> str:
    if info.theory.conditioning:
        return info.theory.conditioning
    return "at most d √r κ" if info.suits(1) else "O(√n · d)"


_KAPPA = _Measure(
    "distortion",
    "κ",
    "Worst stretch ÷ worst shrink, κ",
    lambda info: info.theory.distortion,
    lambda n, d: 40 * n * d + 500 * d**3,
)
_CONDITION_NUMBER = _Measure(
    "conditioning",
    "κ̄₁",
    "How lopsided a basis it leaves, κ̄₁",
    _conditioning_theory,
    lambda n, d: (60 + 8 * d) * n * d + 4000 * d**3,
)
_TOO_FEW_BUCKETS = {"matrix": "spiked", "background": 0.0, "n": 1024, "d": 16, "r": 32}

DISTORTION = Panel(
    "distortion",
    "Ranked by distortion",
    "Every embedding on the same matrix with the same r. The table below adds the theory.",
    partial(_compute, _KAPPA),
    (MATRIX, N, D, R, P, SEED, DRAWS),
    (
        Preset("In ℓ₂ the Cauchy sketches lose", {"p": 2}),
        Preset("On an easy matrix, sampling is enough", {"matrix": "gaussian"}),
        Preset("A spike and a flat vector in ℓ₁", {"matrix": "repeated-row", "n": 16384, "d": 4}),
        Preset("Too few buckets for one non-zero a column", _TOO_FEW_BUCKETS, breaks=True),
    ),
    r"""
This is Table 1 of Wang and Woodruff 2022, widened to every embedding here. The distortion is

$$\kappa = \max_x \frac{\|SAx\|_p}{\|Ax\|_p} \Big/ \min_x \frac{\|SAx\|_p}{\|Ax\|_p}.$$

Each bound holds for *every* $A$, in the norm that the embedding is built for, and only with as many
rows as its theorem asks. The measured values are for one $A$ and one $r$, so an embedding with no
promise in this norm can still come first. For $1 \le p < 2$, no oblivious embedding with
$\mathrm{poly}(d)$ rows has $\kappa$ below $\Omega(d^{1/p}/\log^{2/p} d)$ on all matrices once $n$
is large (their Theorem 1.1).

$\mathrm{nnz}(A)$ counts the non-zeros of $A$. $O(\cdot)$ hides a constant and $\tilde O(\cdot)$
also hides powers of $\log d$. $B$ and $\eta$ are free parameters of their theorems.
""",
    question="Which embedding distorts this matrix least?",
    main=("matrix", "r"),
)

CONDITIONING = Panel(
    "conditioning",
    "Ranked by basis",
    "A sketch also gives a basis for A's columns. κ̄₁ says how well it suits ℓ₁: d is the best.",
    partial(_compute, _CONDITION_NUMBER),
    (MATRIX, N, D, R, SEED, DRAWS),
    (
        Preset("Tall and thin: ℓ₁ sketches win", {"matrix": "repeated-row", "n": 65536, "d": 4}),
        Preset("Even rows: ℓ₂ sketches win", {"matrix": "ill-conditioned"}),
        Preset("Too few buckets for one non-zero a column", _TOO_FEW_BUCKETS, breaks=True),
    ),
    r"""
This is Table 1 of Clarkson et al. 2013, widened to every embedding here. Factor $SA = QR$ and take
the basis $U = AR^{-1}$. Its $\ell_1$ condition number is

$$\bar\kappa_1(U) = \sum_{ij} |U_{ij}| \cdot \max_z \frac{\|z\|_\infty}{\|Uz\|_1},$$

which $d$ small linear programs give exactly (their §6.1). An $\ell_1$ embedding with distortion
$\kappa$ gives $\bar\kappa_1 \le d\sqrt{r}\,\kappa$ (their Theorem 3), which does not grow with $n$.
An $\ell_2$ embedding gives only $O(\sqrt{n}\,d)$, but with a small constant, so it loses only when
$A$ is very tall and its rows are uneven.
""",
    question="Which embedding gives the best basis?",
    main=("matrix", "r"),
)
