"""One embedding: its picture, its recipe, its theorem, and how it does on the current matrix."""

import time
from collections.abc import Callable
from typing import Any

from pages.embedding_parts import check_search, kappa_headline, kappa_text, setting_notes
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SHARED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.catalogue.survey import non_zeros_a_column
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.figures.catalogue.entry import entry_figure
from sketchkit.figures.shared.text import format_log10, format_number, format_seconds, norm_name
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.catalogue import SKETCHES, make_sketch
from sketchkit.sketches.info import SketchInfo

_SMALL = {"r": 16, "n": 48, "d": 2}
_QUICK_WORK = 1e7  # a product this short is timed more than once


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _small_copy(settings: Settings) -> tuple[Sketch, str]:
    """The same recipe at a legible size, and a note that says so."""
    arguments: dict[str, Any] = _SMALL | {"p": settings.p, "seed": settings.seed}
    note = f"The picture is the same recipe at {_SMALL['r']}×{_SMALL['n']}, for d = {_SMALL['d']}"
    try:
        return make_sketch(settings.sketch, **arguments, **settings.sketch_options()), f"{note}."
    except ValueError:  # the chosen options need more rows than the picture has
        return make_sketch(settings.sketch, **arguments), f"{note}, with the default settings."


def theorem_rows(info: SketchInfo, settings: Settings) -> str:
    log10 = info.log10_rows(n=settings.n, d=settings.d)
    return "—" if log10 is None else format_log10(log10)


THEOREM_ROWS_NOTE = (
    "A theorem's rows are worked out with ε = ½, a failure rate δ = 0.1 and every unknown "
    "constant taken as 1: they show a scale, and guarantee nothing."
)


def _description(sketch: Sketch, settings: Settings, measured: tuple[str, ...]) -> str:
    info, theory = sketch.info, sketch.info.theory
    asked = "" if theory.log10_rows is None else f", here {theorem_rows(info, settings)}"
    in_theory = theory.rows + asked, theory.distortion, theory.sparsity, info.cost
    used = " · ".join(
        f"{option.label}: {format_number(sketch.options[option.name])}" for option in info.options
    )
    return f"""
**Recipe.** {info.recipe}

| | Rows | Distortion | Non-zeros a column | Cost |
|---|---|---|---|---|
| In theory, for {info.norms_text} | {" | ".join(in_theory)} |
| Measured, in {norm_name(settings.p)} | {" | ".join(measured)} |

**What the theory says.** {info.promise}

**Source.** {info.source}.

**Where we depart from it.** {info.departures}

{used and f"**Settings in use.** {used}"}

**What breaks it.** {info.breakage.why}
"""


def _compute(settings: Settings) -> View:
    check_search(settings)
    sketch = settings.make_sketch()
    budget.check_sketch(sketch, settings.d, times=2)
    A = settings.make_matrix()
    info = sketch.info
    small, picture_note = _small_copy(settings)
    figure = entry_figure(small.toarray(), small.parts)
    worst = distortion(A, sketch @ A, settings.p)
    turns = 3 if sketch.estimate(settings.d).work < _QUICK_WORK else 1
    seconds = min(_seconds(lambda: settings.make_sketch() @ A) for _ in range(turns))
    non_zeros = non_zeros_a_column(sketch)
    measured = (
        f"{settings.r:,}",
        kappa_text(worst),
        format_number(non_zeros),
        format_seconds(seconds),
    )
    outcome = worst.reason or (
        f"Its distortion in {norm_name(settings.p)} is **{kappa_text(worst)}**, where 1 is perfect."
    )
    return View(
        figure,
        (
            kappa_headline("kappa", "Distortion, κ", worst),
            Headline(
                "non_zeros",
                "Non-zeros a column",
                non_zeros,
                "How many rows of SA one row of A is added to, on average.",
            ),
            Headline(
                "seconds",
                "Time for S @ A",
                seconds,
                "On this machine, with the drawing of S included.",
                format_seconds(seconds),
                is_timing=True,
            ),
        ),
        f"**{info.label}** turns the {settings.n:,} rows of A into {settings.r:,}. {outcome}",
        settings.matrix_python(
            "from time import perf_counter",
            "from sketchkit.analysis.catalogue.survey import non_zeros_a_column",
        )
        + f"""S = {settings.sketch_python()}
began = perf_counter()
SA = S @ A
seconds = perf_counter() - began
kappa = sk.distortion(A, SA, p={settings.p:g}).kappa
non_zeros = non_zeros_a_column(S)
""",
        notes=(*setting_notes(settings, [info.name]), picture_note, THEOREM_ROWS_NOTE),
        details=_description(sketch, settings, measured),
        jumps=(
            Jump("Open the setting that breaks it", "distortion", "directions", info.breaking_link),
            Jump("Compare all embeddings on this matrix", "catalogue", "distortion"),
        ),
    )


PANEL = Panel(
    "entry",
    "One embedding",
    "A small copy of S. A larger mark is a larger entry. The recipe follows below.",
    _compute,
    SHARED,
    (
        Preset("CountSketch in ℓ₂", {"sketch": "countsketch", "p": 2}),
        Preset("Two parts", {"sketch": "ww-osnap"}),
        Preset("Sampling levels", {"sketch": "random-boundary"}),
        Preset("Hadamard blocks", {"sketch": "fct1"}),
        Preset(
            "Two rows that matter collide",
            SKETCHES["sparse-cauchy"].info.breaking_link,
            breaks=True,
        ),
    ),
    r"""
An *oblivious subspace embedding* for $\ell_p$ is a way of drawing an $r \times n$ matrix $S$,
without looking at $A$, such that for any fixed $n \times d$ matrix $A$, with good probability,

$$c\,\|Ax\|_p \le \|SAx\|_p \le \kappa\, c\,\|Ax\|_p \quad\text{for all } x$$

and some scale $c > 0$ (Wang and Woodruff 2022, §1). Three things are traded: the rows $r$, the
distortion $\kappa$, and the non-zeros in a column of $S$, which set the cost.

$\mathrm{nnz}(A)$ counts the non-zeros of $A$. $O(\cdot)$ hides a constant and $\tilde O(\cdot)$
also hides powers of $\log d$. $\varepsilon$ is an accuracy and $\delta$ a failure rate. The
measured $\kappa$ is exact for $p = 2$, and for $p = 1$ with $d \le 2$; otherwise a search finds
it, and it is a lower bound.
""",
)
