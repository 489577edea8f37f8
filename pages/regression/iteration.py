"""The panel on sketch-and-precondition for least squares."""

import math
from dataclasses import replace

from pages.regression.problem import check_fits, make_problem, problem_python
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import MATRIX, SEED, SKETCH, D, N, R
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.analysis.regression.iteration import (
    MOST_PLAIN_STEPS,
    Progress,
    convergence,
    tangle_columns,
)
from sketchkit.figures.regression.pipelines import convergence_figure
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Integer

# With few columns LSQR ends in about d steps, preconditioned or not, and there is nothing to see.
WIDE = replace(D, default=64)
TALLER = replace(R, default=512)
L2_SKETCH = replace(SKETCH, default="osnap")
TANGLE = Integer(
    "tangle",
    "Digits of ill-conditioning",
    4,
    "A's columns are mixed by a matrix of condition number 10 to this power. The best fit is the "
    "same, and harder to find.",
    low=0,
    high=8,
)


def _steps_text(progress: Progress) -> str:
    steps = progress.steps_to_target
    return f"over {len(progress.errors) - 1}" if math.isinf(steps) else f"{steps:,.0f}"


def _convergence(settings: Settings) -> View:
    check_fits(settings, "precondition")
    work = 4 * MOST_PLAIN_STEPS * settings.n * (settings.d + 8)
    budget.check_work(work, f"LSQR on {settings.n:,} × {settings.d}", "Lower n or d.")
    problem = make_problem(settings)
    A, tangling = problem.A, ""
    if settings.table is None:
        A = tangle_columns(A, 10 ** settings["tangle"], seed=settings.seed)
        tangling = f"A = tangle_columns(A, 1e{settings['tangle']}, seed={settings.seed})\n"
    arguments = {name: settings[name] for name in ("sketch", "r", "seed")}
    result = convergence(A, problem.b, **arguments, **settings.sketch_options())
    plain, fast = result.plain, result.preconditioned
    imports = "from sketchkit.analysis.regression.iteration import convergence, tangle_columns"
    steps_help = "Until the fitted values are within 10⁻⁸ of a direct solve's, relative to b."
    without = f"against {_steps_text(plain)} without it"
    if math.isinf(plain.steps_to_target):  # "over 150" would read as fewer than, say, 372
        without = f"and plain LSQR is stopped short of them after {len(plain.errors) - 1}"
    return View(
        figure=convergence_figure(result),
        headlines=(
            Headline(
                "steps",
                "Steps, preconditioned",
                fast.steps_to_target,
                steps_help,
                _steps_text(fast),
            ),
            Headline(
                "plain_steps", "Steps, plain", plain.steps_to_target, steps_help, _steps_text(plain)
            ),
            Headline(
                "kappa",
                "Condition number of AR⁻¹",
                fast.condition,
                "It equals the sketch's distortion in ℓ₂, exactly.",
            ),
            Headline(
                "plain_kappa",
                "Condition number of A",
                plain.condition,
                "Its largest singular value over its least non-zero one.",
            ),
        ),
        meaning=f"The sketch changes the condition number from {format_number(plain.condition)} to "
        f"{format_number(fast.condition)}. Eight digits then take {_steps_text(fast)} steps, "
        f"{without}.",
        notes=(
            "The blue curve starts at the answer of sketch and solve.",
            "Errors are measured against a direct solve, so the curves level off at its rounding.",
        ),
        python=problem_python(settings, imports)
        + f"""{tangling}
# For the answer alone: sk.fit(A, b, p=2, method="precondition", ...)
result = convergence(A, b{keywords(arguments | settings.sketch_options())})
steps, kappa = result.preconditioned.steps_to_target, result.preconditioned.condition
plain_steps, plain_kappa = result.plain.steps_to_target, result.plain.condition
""",
    )


PRECONDITION = Panel(
    name="precondition",
    label="Precondition",
    question="Can a rough sketch give an exact least-squares fit?",
    look_at="LSQR improves a fit step by step. A sketch changes how fast, and not where it ends.",
    compute=_convergence,
    options=(TANGLE, L2_SKETCH, MATRIX, N, WIDE, TALLER, SEED),
    applies={"tangle": lambda settings: settings.table is None},
    presets=(
        Preset("More rows, fewer steps", {"r": 2048}),
        Preset("An easy matrix needs no help", {"matrix": "gaussian", "tangle": 0}),
        Preset("Uniform sampling misses heavy rows", {"sketch": "uniform", "r": 128}, breaks=True),
    ),
    mathematics=r"""
Factor $SA = QR$, and minimise $\|AR^{-1}y - b\|_2$ by LSQR. The condition number $\kappa$ of
$AR^{-1}$ is the distortion of $S$, whatever that of $A$. After $k$ steps

$$
\|A(x_k - x^*)\|_2 \le 2\left(\frac{\kappa - 1}{\kappa + 1}\right)^k \|A(x_0 - x^*)\|_2 .
$$

For a Gaussian sketch the factor is about $\sqrt{d/r}$ a step. So accuracy $\varepsilon$ costs
$\log(1/\varepsilon)$ passes over $A$, where sketch and solve needs a number of rows that is a power
of $1/\varepsilon$. We restart LSQR once, which removes the rounding errors of the first run.

Rokhlin and Tygert (2008); LSQR is due to Paige and Saunders (1982).
""",
)
