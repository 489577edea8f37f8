"""A fit from a few rows beside the exact one: in ℓ₁, in any ℓp, and at any quantile."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pages.regression.problem import (
    METHOD,
    OUTLIERS,
    RESPONSE,
    SIDEBAR,
    WHEN_SIMULATED,
    Problem,
    check_fits,
    fit_arguments,
    format_excess,
    make_problem,
    problem_python,
    uses_embedding,
)
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import MATRIX, SEED, D, N, P, R
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, Steps, View
from pages.ui.render.inert import plain_markdown
from sketchkit.analysis.regression.lines import lone_predictor, scatter
from sketchkit.analysis.regression.rows import order_rows, prediction_shifts
from sketchkit.analysis.shared.excess_loss import Attempt, excess_loss, loss_of, relative_excess
from sketchkit.checks import Array
from sketchkit.figures.regression.lines import (
    RANDOMIZED,
    ROBUST,
    SQUARES,
    scatter_figure,
)
from sketchkit.figures.regression.rows import rows_figure
from sketchkit.figures.shared.text import norm_name
from sketchkit.options import Choice, Real
from sketchkit.regression.catalogue import METHODS
from sketchkit.regression.fit import coreset, fit
from sketchkit.regression.results import Fit

LOSS = Choice(
    "loss",
    "Loss",
    "quantile",
    "What the fit minimises: a tilted sum of errors, or the sum of their p-th powers.",
    choices={"quantile": "A quantile", "power": "ℓp, for any p"},
)
QUANTILE = Real(
    "quantile",
    "Quantile, τ",
    0.9,
    "The share of the rows that should lie under the fit. 0.5 is the ℓ₁ fit.",
    low=0.01,
    high=0.99,
    step=0.01,
)
ANY_P = replace(
    P,
    default=4.0,
    high=100,
    step=None,
    log=True,
    help="Errors are raised to this power. The larger it is, the more the worst rows count.",
)
SAMPLER = replace(
    METHOD,
    help="How the rows are chosen. A sketch keeps neither a quantile nor a norm above ℓ₂.",
    choices={
        name: METHODS[name].label for name in ("sample", "fast-lp", "unconditioned", "uniform")
    },
)

_BY_ROW = (
    "With several predictors a fit is no line, so each dot is one row's prediction. Rows are in "
    "order of ℓ₂ leverage, and towards the right only some are drawn. A rare row holds 40% or more "
    "of some direction. The numbers use all the rows."
)
_BY_HAND = Jump("Drag outliers by hand", "playground", "outliers")


def _meaning(label: str, loss: str, attempt: Attempt, squares: float, n: int) -> str:
    if attempt.fit is None:
        outcome = f"{label} failed on this draw: it kept too little to fit on."
    elif attempt.excess == 0:
        outcome = f"{label} reached the least possible {loss} loss."
    else:
        outcome = (
            f"From {attempt.fit.rows_used:,} rows in place of {n:,}, the fit's {loss} loss is "
            f"**{format_excess(attempt.excess)}** above the least possible."
        )
    if squares == 0:
        return f"{outcome} Least squares is optimal for this loss."
    above = "the least possible loss" if attempt.fit is None else "it"
    return f"{outcome} Least squares, with every row, is {format_excess(squares)} above {above}."


def _rows_drawn(problem: Problem, attempt: Attempt, arguments: dict[str, Any]) -> Array | None:
    """The sample, even if nothing could be fitted on it. None if there is none to show."""
    if attempt.fit is not None:
        return attempt.fit.rows
    if arguments["method"] != "uniform" or arguments["r"] < 2:
        return None
    # A uniform draw does not look at A, so a column of ones gets the same rows, and keeps its rank.
    return coreset(np.ones((len(problem.b), 1)), problem.b, **arguments).rows


def _picture(
    problem: Problem,
    attempt: Attempt,
    exact: Fit,
    squares: Fit | None,
    names: dict[str, str],
    kept: Array | None,
) -> tuple[go.Figure, tuple[str, ...]]:
    """Lines on a scatter for one predictor, and otherwise the rows one by one; and its notes."""
    A, b, trial = problem.A, problem.b, attempt.fit
    if (column := lone_predictor(A)) is None:
        shifts = [
            prediction_shifts(A, b, f.coef, exact.coef) if f else None for f in (trial, squares)
        ]
        return rows_figure(order_rows(A), *shifts, kept=kept, names=names), (_BY_ROW,)
    fits = {
        "Least squares": (squares, SQUARES, "squares"),
        "Exact fit": (exact, ROBUST, "exact"),
        "The fit on trial": (trial, RANDOMIZED, "trial"),
    }
    plot = scatter(A, b, {name: f.coef for name, (f, _, _) in fits.items() if f}, column)
    figure = scatter_figure(
        plot,
        {name: look for name, (_, look, _) in fits.items()},
        x_title=problem.columns[column],
        y_title=problem.response,
        rows=trial.rows if trial else None,
        weights=trial.weights if trial else None,
        banner="" if trial else names["trial"],
        words={name: names[key] for name, (_, _, key) in fits.items()},
    )
    note = f"{len(plot.shown):,} of the {len(b):,} rows are drawn; {plot.hidden:,} are out of view."
    return figure, (f"{note} A circle's area is its weight.",) * (len(plot.shown) < len(b))


def _show(settings: Settings, objective: dict[str, Any]) -> Steps:
    method = settings["method"]
    check_fits(settings, method)
    problem = make_problem(settings)
    A, b = problem.A, problem.b
    p, label = objective.get("p", 1), METHODS[method].label
    loss = f"quantile {objective['quantile']:g}" if "quantile" in objective else norm_name(p)

    yield 0.2
    squares = fit(A, b, p=2)
    yield 0.5
    exact = squares if objective == {"p": 2} else fit(A, b, **objective)
    yield 0.8
    arguments = objective | fit_arguments(settings, method)
    attempt = excess_loss(A, b, exact.loss, **arguments)
    squares_loss = loss_of(A, b, squares.coef, **objective)
    squares_excess = relative_excess(squares_loss, exact.loss, b, p)
    rows_used = attempt.fit.rows_used if attempt.fit else 0

    how = "Folded to" if method == "exact" and rows_used < len(A) else "From"
    names = {
        "exact": f"Exact {loss} fit, all rows",
        "squares": f"Least squares: loss\u00a0+{format_excess(squares_excess)}",
        "trial": f"{how} {rows_used:,} rows: loss\u00a0+{format_excess(attempt.excess)}"
        if attempt.fit
        else f"{label} failed",
    }
    kept, rival = _rows_drawn(problem, attempt, arguments), None if exact is squares else squares
    figure, notes = _picture(problem, attempt, exact, rival, names, kept)
    yield View(
        figure=figure,
        headlines=(
            Headline(
                "excess",
                f"{label}: excess loss",
                attempt.excess,
                "Its loss on all the rows, divided by the least possible, minus 1.",
                format_excess(attempt.excess),
            ),
            Headline(
                "squares_excess",
                "Least squares: excess loss",
                squares_excess,
                f"The least-squares fit, judged by the same {loss} loss.",
                format_excess(squares_excess),
            ),
            Headline("rows_used", "Rows used", rows_used, "The height of the problem solved."),
            Headline("optimum", "Least possible loss", exact.loss, "That of the exact fit."),
        ),
        meaning=_meaning(label, loss, attempt, squares_excess, len(A)),
        jumps=(_BY_HAND,),
        notes=notes + (plain_markdown(attempt.failure or ""),) * (attempt.fit is None),
        python=problem_python(
            settings,
            "from sketchkit.analysis.shared.excess_loss "
            "import excess_loss, loss_of, relative_excess",
        )
        + f"""
optimum = sk.fit(A, b{keywords(objective)}).loss
# This calls sk.fit, and counts a draw that loses rank as failed.
attempt = excess_loss(A, b, optimum{keywords(arguments)})
excess, rows_used = attempt.excess, attempt.fit.rows_used if attempt.fit else 0
squares_loss = loss_of(A, b, sk.fit(A, b, p=2).coef{keywords(objective)})
squares_excess = relative_excess(squares_loss, optimum, b, p={p})
""",
    )


def _fit(settings: Settings) -> Steps:
    return _show(settings, {"p": settings.p})


def _is_quantile(settings: Settings) -> bool:
    return settings["loss"] == "quantile"


def _other_loss(settings: Settings) -> Steps:
    name = "quantile" if _is_quantile(settings) else "p"
    return _show(settings, {name: settings[name]})


_LINE = {"matrix": "gaussian", "d": 1}

FIT = Panel(
    name="fit",
    label="The fit",
    look_at="Outliers drag least squares away, but not the ℓ₁ fit. Can a few rows find that fit?",
    main=("method", "r"),
    compute=_fit,
    options=(METHOD, *RESPONSE, *SIDEBAR),
    applies={**WHEN_SIMULATED, "sketch": uses_embedding},
    presets=(
        Preset("One predictor", _LINE | {"n": 1024, "r": 64}),
        Preset("Real data: Engel", {"matrix": "engel", "r": 32}),
        Preset("Sketch and solve", {"method": "sketch"}),
        Preset("Mostly outliers", _LINE | {"outliers": 0.6}),
        Preset(
            "Uniform sampling misses rare rows",
            {"method": "uniform", "matrix": "spiked", "background": 0},
            breaks=True,
        ),
    ),
    mathematics=r"""
The fit is the $x$ that minimises $\|Ax - b\|_p$. At $p = 2$ this is least squares, where one far
response can move the fit anywhere. At $p = 1$ a response pulls only by the side that it lies on.

**Conditioned sampling** sketches $[A\;b]$, takes $R$ from the QR of the sketch, and keeps row $i$
with a chance $\pi_i$ in proportion to $\|U_i\|_p^p$, where $U = [A\;b]R^{-1}$. A row that is kept
has weight $1/\pi_i$: a large circle stands for many ordinary rows, and an unusual row for little
more than itself. The weighted rows are a **coreset**. Its fit is within $1 + \varepsilon$ of the
optimum once $r \ge \operatorname{poly}(d)/\varepsilon^2$, up to logarithms.

**Sketch and solve** minimises $\|SAx - Sb\|_p$. Its rows are mixtures, so none can be marked.

The **excess loss** is $\|Ax - b\|_p / \|Ax^* - b\|_p - 1$. A random matrix gets a column of ones,
and the response $b = Ax + \text{noise} + \text{outliers}$. A real table has its own response.

Clarkson et al. (2013), §4.2 and Theorem 4; Meng and Mahoney (2013), Algorithm 1.
""",
)

LOSSES = Panel(
    name="losses",
    label="Other losses",
    question="Does a coreset work for any power, and for any quantile?",
    look_at="Another loss moves the exact fit (green). Does the fit from a few rows (blue) follow?",
    main=("loss", "r"),
    compute=_other_loss,
    options=(LOSS, QUANTILE, SAMPLER, OUTLIERS, MATRIX, N, D, R, ANY_P, SEED),
    applies={
        **WHEN_SIMULATED,
        "quantile": _is_quantile,
        "p": lambda settings: not _is_quantile(settings),
    },
    presets=(
        Preset("What the top tenth spend on food", {"matrix": "engel", "r": 64}),
        Preset("p = 4 chases the outliers", _LINE | {"loss": "power"}),
        Preset("p = 50 heeds only the worst rows", _LINE | {"loss": "power", "p": 50}),
        Preset(
            "The 1% quantile from 32 rows",
            {"matrix": "gaussian", "quantile": 0.01, "r": 32, "outliers": 0},
            breaks=True,
        ),
    ),
    mathematics=r"""
The **$\tau$-quantile** fit minimises $\sum_i \max(\tau e_i, (\tau - 1) e_i)$, where $e = b - Ax$.
About a share $\tau$ of the rows then lies under it. This loss is between $\min(\tau, 1 - \tau)$ and
1 times $\|e\|_1$, so the $\ell_1$ coreset serves, with more rows as $\tau$ nears 0 or 1.

For **any finite $p \ge 1$**, rows are sampled by $\|U_i\|_p^p$ in a well-conditioned basis $U$ of
$[A\;b]$. As $p$ grows the fit tends to the one with the least worst error. The theory asks for more
rows as $p$ grows, by a power of $d$ that grows with $p$. Above $p = 2$ it covers only
FastLpRegression: conditioned sampling then takes its basis from an $\ell_2$ sketch. Above $p = 8$
we sample by the eighth power, so that no row's chance underflows.

Clarkson et al. (2013), §5.4; for quantiles, see Wang and Woodruff (2022), §1.4.
""",
)
