"""The panels that race methods over many draws: against r, and all the named ones at one r."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from pages.regression.problem import (
    RESPONSE,
    SIDEBAR,
    WHEN_SIMULATED,
    embedding_arguments,
    fit_work,
    format_excess,
    make_problem,
    problem_python,
    width_of,
)
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.regression.rows import standard_error_excess
from sketchkit.analysis.shared.excess_loss import Contest, Entrant, contest, ladder
from sketchkit.figures.regression.contests import algorithms_figure, excess_figure
from sketchkit.figures.shared.text import format_seconds
from sketchkit.options import Integer
from sketchkit.regression.catalogue import METHODS
from sketchkit.sketches.catalogue import make_sketch

DRAWS = Integer(
    "draws", "Draws", 15, "Fresh sketches and samples, on the same data.", low=3, high=100
)
_RIVALS = ("sketch", "sample", "uniform")
_TO_FULL_PRECISION = ("exact", "precondition")


def _can_sketch(settings: Settings, r: int) -> bool:
    """Some embeddings have a least r."""
    sizes: dict[str, Any] = {"r": r, "n": settings.n, "d": width_of(settings), "p": settings.p}
    try:
        make_sketch(settings.sketch, **sizes, **settings.sketch_options())
    except ValueError:
        return False
    return True


@dataclass(frozen=True)
class _Plan:
    entrants: Mapping[str, Entrant]
    draws: int


def _plan(settings: Settings, methods: tuple[str, ...], sizes: tuple[int, ...]) -> _Plan:
    """A large problem gets fewer draws than were asked for, before it is refused."""
    entrants, work = {}, 0.0
    for method in methods:
        # With no usable size, the embedding's own refusal is the best thing to show.
        usable = tuple(r for r in sizes if method != "sketch" or _can_sketch(settings, r)) or sizes
        work += sum(fit_work(settings, method, r) for r in usable)
        entrants[method] = Entrant(usable, embedding_arguments(settings, method))
    draws = max(int(DRAWS.low), min(settings["draws"], int(budget.MOST_WORK // work)))
    budget.check_work(draws * work, f"Even {draws} draws of each method", "Lower n, d or r.")
    return _Plan(entrants, draws)


def _run(
    settings: Settings, plan: _Plan, show: Callable[[Settings, _Plan, Contest], View]
) -> Steps:
    problem = make_problem(settings)
    steps = contest(
        problem.A, problem.b, plan.entrants, p=settings.p, draws=plan.draws, seed=settings.seed
    )
    while not (first := next(steps)).draws:
        yield first.done
    records = chain([first], steps)
    yield from as_they_come(records, partial(show, settings, plan), lambda result: result.done)


def _fewer_draws(settings: Settings, plan: _Plan) -> tuple[str, ...]:
    note = f"At this size the app's limit on work allows only {plan.draws} draws."
    return (note,) * (plan.draws < settings["draws"])


def _python(settings: Settings, plan: _Plan, last_lines: str) -> str:
    entries = "".join(
        f'    "{method}": Entrant({entrant.sizes}, {dict(entrant.arguments)}),\n'.replace("'", '"')
        for method, entrant in plan.entrants.items()
    )
    arguments = f"p={settings.p}, draws={plan.draws}, seed={settings.seed}"
    return (
        problem_python(
            settings, "from sketchkit.analysis.shared.excess_loss import Entrant, contest"
        )
        + f"entrants = {{\n{entries}}}\n*_, result = contest(A, b, entrants, {arguments})\n"
        + f"failed = result.failed\n{last_lines}"
    )


def _median_headline(name: str, result: Contest, method: str, r: int) -> Headline:
    excess = result.median_at(method, r)
    about = f"The median excess loss at r = {r:,}."
    return Headline(name, METHODS[method].label, excess, about, format_excess(excess))


def _failed_headline(result: Contest) -> Headline:
    return Headline(
        "failed",
        "Failed draws",
        result.failed,
        "A draw fails if it loses rank, or its solve cannot be proved. It ranks last, as ∞.",
        f"{result.failed:,} of {result.draws:,}",
    )


def _data(result: Contest) -> Columns:
    parts = [
        {"method": [method] * len(bands.x), **bands.columns("r")}
        | {"least seconds": result.seconds[method]}
        for method, bands in result.excess.items()
    ]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _enough(result: Contest, noise: float) -> str:
    bands = result.excess["sample"]
    if np.isnan(noise):
        return ""
    level = f"The exact fit's own standard errors are worth {format_excess(noise)}"
    if bands.median[-1] > noise:
        return f" {level}: no r up to {bands.x[-1]:,} gets below that."
    stays_below = np.maximum.accumulate(bands.median[::-1])[::-1] <= noise
    return (
        f" {level}, so **{bands.x[stays_below][0]:,} rows** are enough (the least of those tried)."
    )


def _show_excess(settings: Settings, plan: _Plan, result: Contest, *, noise: float) -> View:
    r = settings.r
    notes = [
        "Lines are medians, and bands hold half of the draws. A failed draw ranks last.",
        f"The exact fit took {format_seconds(result.exact_seconds)} on this machine. The CSV has "
        "each method's time.",
    ]
    if noise > 0:
        notes.append(
            "The green level is an estimate: the median excess loss of fits drawn around the exact "
            'one from its covariance (se="nid", on all the rows), which holds in large samples.'
        )
    else:
        notes.append("Standard errors need p = 1, enough rows, and a response with few ties.")
    if len(plan.entrants["sketch"].sizes) < len(plan.entrants["sample"].sizes):
        notes.append("This embedding cannot be built at every r, so its line is shorter.")
    lines = "".join(f'{name}_excess = result.median_at("{name}", {r})\n' for name in _RIVALS)
    return View(
        figure=excess_figure(result, r, noise),
        headlines=(
            *(_median_headline(f"{name}_excess", result, name, r) for name in _RIVALS),
            _failed_headline(result),
        ),
        meaning=f"With {r:,} rows, conditioned sampling's loss is "
        f"{format_excess(result.median_at('sample', r))} above the least.{_enough(result, noise)}",
        notes=(*notes, *_fewer_draws(settings, plan)),
        data=_data(result),
        python=_python(settings, plan, lines),
    )


def _excess(settings: Settings) -> Steps:
    sizes = ladder(settings.n, width_of(settings) - 1, settings.r)
    plan, noise = _plan(settings, _RIVALS, sizes), np.nan
    if settings.p == 1:
        yield 0.0
        problem = make_problem(settings)
        noise = standard_error_excess(problem.A, problem.b, seed=settings.seed)
    yield from _run(settings, plan, partial(_show_excess, noise=noise))


def _show_algorithms(settings: Settings, plan: _Plan, result: Contest) -> View:
    r = settings.r
    best, *_, worst = sorted(plan.entrants, key=lambda method: result.median_at(method, r))
    lines = f'best, worst = result.median_at("{best}", {r}), result.median_at("{worst}", {r})\n'
    return View(
        figure=algorithms_figure(result),
        headlines=(
            _median_headline("best", result, best, r),
            _median_headline("worst", result, worst, r),
            _failed_headline(result),
        ),
        meaning=f"With {r:,} rows, the lowest median error is that of {METHODS[best].label} and "
        f"the highest that of {METHODS[worst].label}. Where the bars overlap, the order may change "
        "with the seed.",
        notes=(
            "The named algorithms use their own sketches; the embedding in the sidebar serves "
            "conditioned sampling and sketch and solve. Those for ℓ₁ alone appear only at p = 1.",
            *_fewer_draws(settings, plan),
        ),
        table={
            "Method": [METHODS[method].label for method in plan.entrants] + ["Exact"],
            "Fastest draw": [
                *(format_seconds(s[0]) if s[0] > 0 else "failed" for s in result.seconds.values()),
                format_seconds(result.exact_seconds),
            ],
        },
        data=_data(result),
        python=_python(settings, plan, lines),
    )


def _algorithms(settings: Settings) -> Steps:
    methods = tuple(
        name
        for name, method in METHODS.items()
        if method.allows(settings.p) and name not in _TO_FULL_PRECISION
    )
    return _run(settings, _plan(settings, methods, (settings.r,)), _show_algorithms)


EXCESS = Panel(
    name="excess",
    label="How many rows",
    question="How many rows does a good fit need?",
    look_at="Three ways to keep r rows, each drawn many times. Which gets low enough first?",
    compute=_excess,
    options=(*RESPONSE, DRAWS, *SIDEBAR),
    applies=WHEN_SIMULATED,
    presets=(
        Preset("No heavy rows: uniform is enough", {"matrix": "gaussian", "outliers": 0}),
        Preset("In ℓ₂, sketch and solve works", {"p": 2, "sketch": "countsketch"}),
        Preset("A large real table", {"matrix": "flights", "draws": 7}),
        Preset("Rare rows: uniform fails", {"matrix": "spiked", "background": 0}, breaks=True),
    ),
    mathematics=r"""
The excess loss of a fit $x$ is $\|Ax - b\|_p / \|Ax^* - b\|_p - 1$, where $x^*$ is exact.

**Sketch and solve.** If $S$ has distortion $\kappa$ on the columns of $[A\;b]$, the minimiser of
$\|SAx - Sb\|_p$ has at most $\kappa$ times the optimal loss. In $\ell_2$, $\kappa \to 1$ as $r$
grows. For a Cauchy sketch in $\ell_1$ it stays large at any practical $r$.

**Conditioned sampling** uses the same sketch only to choose rows, so its distortion costs rows and
not accuracy. The theorem's error is $O(1/\sqrt{r})$. In experiments it falls like $1/r$: by half
each time $r$ doubles.

**Uniform sampling** does as well when all rows are alike, and misses the few that are not.

**How many rows are enough?** The exact fit is itself an estimate from noisy data. Moving it by its
own standard errors raises the loss too, by about $d/2n$ under Laplace noise. A coreset below that
level adds less error than the data already has. Standard errors: Koenker (2005), §3.4.

Clarkson et al. (2013), Theorem 4 and §6.2; Wang and Woodruff (2022), §1.
""",
)

ALGORITHMS = Panel(
    name="algorithms",
    label="Algorithms",
    question="How do the papers' algorithms compare?",
    look_at="Each method keeps r rows. Dots are medians, and bars hold half of the draws.",
    compute=_algorithms,
    options=(*RESPONSE, DRAWS, *SIDEBAR),
    applies=WHEN_SIMULATED,
    presets=(
        Preset("Those that work at p = 1.5", {"p": 1.5, "sketch": "sparse-stable"}),
        Preset("Real data: RAND health", {"matrix": "rand-health", "r": 512, "draws": 7}),
        Preset("Rare rows: only conditioning finds them", {"matrix": "repeated-row"}, breaks=True),
    ),
    mathematics=r"""
The sampling algorithms share one plan: find $R$ such that $U = [A\;b]R^{-1}$ is well conditioned,
estimate each $\|U_i\|_p$, sample by it, and solve the weighted sample. They differ in the sketch
that gives $R$, and in how they estimate the norms.

An estimate from $O(\log n)$ projections saves time only when $d$ is larger than that number. At
classroom sizes the exact norms are cheaper. The papers take $r$ from their theorems; here every
method gets the $r$ in the sidebar.

"""
    + "\n".join(
        f"- **{method.label}**: {method.source}. {method.summary}"
        for method in METHODS.values()
        if method.name not in _TO_FULL_PRECISION
    ),
)
