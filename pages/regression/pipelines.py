"""The panels on how a fit is computed: by stages, for several responses, and by iteration."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

from pages.regression.problem import (
    METHOD,
    RESPONSE,
    SIDEBAR,
    WHEN_SIMULATED,
    check_fits,
    fit_arguments,
    format_excess,
    make_problem,
    problem_python,
    response_arguments,
    uses_embedding,
    width_of,
)
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.regression.rows import order_rows
from sketchkit.analysis.regression.shared_coreset import Sharing, sharing, with_more_responses
from sketchkit.figures.regression.contests import sharing_figure
from sketchkit.figures.regression.pipelines import stages_figure
from sketchkit.figures.shared.text import format_seconds, format_share
from sketchkit.options import Integer
from sketchkit.regression.catalogue import METHODS
from sketchkit.regression.fit import fit
from sketchkit.regression.results import Stage

RESPONSES = Integer(
    "responses",
    "Responses, k",
    8,
    "How many right-hand sides b are fitted on the same A.",
    low=2,
    high=32,
)
STAGE = Integer("stage", "Stage", 0, "The step that is described.", low=0, high=99)

_TIMED_RUNS = 4
_STORIES = {
    "The problem": "A and b side by side. The aim is to touch these rows as little as possible.",
    "Sketch": "One pass multiplies [A b] by the random matrix S, and leaves a short matrix with "
    "about the same geometry.",
    "Condition": "Factor the short matrix to get R. In the basis U = [A b]R⁻¹ no direction is "
    "tiny, so a long row of U is a row that matters.",
    "Score and sample": "One pass scores each row by its length, keeps it with a chance in "
    "proportion, and weights it by 1 ÷ that chance.",
    "Sample": "Keep r rows, each with the same chance and the same weight.",
    "Solve": "Find the coefficients that are exactly best for the problem that is left.",
    "Measure the loss": "A last pass computes every row's error. The fit does not need it: it only "
    "says how good the fit is.",
    "Factor all rows": "A QR factorisation of all of [A b]. It solves least squares, and settles "
    "any doubt about the rank.",
    "Iterate": "LSQR runs on AR⁻¹, which is well conditioned, and gains digits at every step.",
    "Take Newton steps": "Each step is one pass over the rows, until the duality gap closes.",
    "Solve the coreset": "The fit of the weighted sample is a guess, good enough to tell which "
    "side most rows lie on.",
    "Round the sample": "Fit an ellipsoid to the first sample, which gives a better basis.",
    "Find rows that span": "The sample was lopsided. It is drawn again by exact leverage, and rows "
    "that span A are kept for sure.",
    "Fold the far rows": "Rows far from the guess are added into one, each with the sign of its "
    "side. Only those in doubt are kept.",
    "Solve the folded problem": "An exact solve, on the rows in doubt and that sum.",
    "Check every sign": "If every folded row is still on its side, this is the true optimum. Any "
    "that crossed is unfolded, and the solve repeats.",
}


def _pipeline(settings: Settings) -> Steps:
    method = settings["method"]
    check_fits(settings, method, times=_TIMED_RUNS)
    problem = make_problem(settings)
    arguments = {"p": settings["p"]} | fit_arguments(settings, method)
    runs = []
    for count in range(_TIMED_RUNS):  # any one may wait for the compiler, or for another visitor
        yield count / _TIMED_RUNS
        runs.append(fit(problem.A, problem.b, **arguments))
    repeats = zip(*(run.stages for run in runs), strict=True)
    found = replace(runs[0], stages=tuple(min(same, key=attrgetter("seconds")) for same in repeats))
    stages = [Stage("The problem", (settings.n, width_of(settings)), 0.0), *found.stages]
    stories = [_STORIES.get(stage.name, "") for stage in stages]
    at, order = min(settings["stage"], len(stages) - 1), order_rows(problem.A)
    summary = f"{METHODS[method].label} solves on {found.rows_used:,} of {settings.n:,} rows."
    share = format_share(stages[at].seconds / found.seconds)
    story = f"**{stages[at].name}**{f' ({share} of the time)' * bool(at)}. {stories[at]}"
    is_direct = method == "exact" and found.rows_used == settings.n
    yield View(
        figure=stages_figure(stages, active=at, rare=order.rows[: order.rare], kept=found.rows),
        headlines=(
            Headline(
                "stages",
                "Stages",
                len(found.stages),
                "The steps that this fit took.",
                f"{at} of {len(found.stages)}" if at else None,
            ),
            Headline("rows_used", "Rows solved on", found.rows_used, "In the last solve."),
            Headline("loss", "Loss", found.loss, "‖Ax − b‖ₚ, over all the rows."),
            Headline(
                "seconds",
                "Time in all",
                found.seconds,
                f"On this machine, with each stage at its fastest of {_TIMED_RUNS} runs.",
                format_seconds(found.seconds),
                is_timing=True,
            ),
        ),
        meaning=story if at else f"{summary} {story}",
        drag_sets=STAGE.name,
        notes=("Here folding would not save rows, so the problem is solved whole.",)
        * (is_direct and settings.p == 1),
        table={
            "Stage": [stage.name for stage in stages],
            "What it does": stories,
            "Time": [format_seconds(s.seconds) if s.seconds else "" for s in stages],
        },
        python=problem_python(settings)
        + f"""
found = sk.fit(A, b{keywords(arguments)})
stages, rows_used, loss, seconds = len(found.stages), found.rows_used, found.loss, found.seconds
for stage in found.stages:
    print(stage.name, stage.size, stage.seconds)
""",
    )


PIPELINE = Panel(
    name="pipeline",
    label="Stages",
    question="What happens inside a fit, a stage at a time?",
    look_at="Each bar is as long as the rows that its stage leaves. Drag the slider for the story.",
    compute=_pipeline,
    options=(METHOD, *RESPONSE, *SIDEBAR, STAGE),
    applies={**WHEN_SIMULATED, "sketch": uses_embedding, STAGE.name: lambda _: False},
    main=("method", "r"),
    presets=(
        Preset("The exact fit, through a sketch", {"method": "exact", "n": 2**17, "r": 4096}),
        Preset("FastCauchyRegression", {"method": "fast-cauchy"}),
        Preset("Keep every row, and save nothing", {"r": 4096}, breaks=True),
    ),
    mathematics=r"""
With $X = [A\;b]$, the sampling algorithms run four steps:

1. **Sketch:** form $SX$, in time about $\operatorname{nnz}(X)$ for a sparse $S$.
2. **Condition:** factor $SX = QR$. Then $U = XR^{-1}$ is a well-conditioned basis.
3. **Score and sample:** keep row $i$ with a chance in proportion to $\|U_i\|_p^p$.
4. **Solve** the weighted problem on the $r$ rows kept.

Only steps 1 and 3 read all $n$ rows. The exact method goes on from that fit: rows whose sign is not
in doubt enter the $\ell_1$ loss linearly, so they can be summed.

Clarkson et al. (2013), Figure 2; Portnoy and Koenker (1997).
""",
)


def _show_sharing(settings: Settings, result: Sharing) -> View:
    shared, separate, count = result.shared, result.separate, settings["responses"]
    arguments = {"p": settings.p} | fit_arguments(settings, "sample")
    imports = (
        "from sketchkit.analysis.regression.shared_coreset import sharing, with_more_responses"
    )
    return View(
        figure=sharing_figure(result),
        headlines=tuple(
            headline
            for name, label, plan in [("shared", "Shared", shared), ("separate", "Each", separate)]
            for headline in (
                Headline(
                    f"{name}_excess",
                    f"{label}: excess loss",
                    plan.median,
                    "The median over the responses.",
                    format_excess(plan.median),
                ),
                Headline(f"{name}_rows", f"{label}: rows kept", plan.rows, "Distinct rows of A."),
            )
        ),
        meaning=f"One coreset of {shared.rows:,} rows fits all {count} responses, with a median "
        f"excess loss of {format_excess(shared.median)}. A coreset for each gives "
        f"{format_excess(separate.median)}, but keeps {separate.rows:,} rows in all, and sketches "
        f"A {count} times.",
        notes=("Response 1 is the table's own. The others are simulated on its predictors.",)
        * (settings.table is not None),
        python=problem_python(settings, imports)
        + f"""\
B = with_more_responses(A, b, {count}{keywords(response_arguments(settings))})
# The shared fit is sk.fit(A, B, ...) with these same arguments.
*_, result = sharing(A, B{keywords(arguments)})
shared_excess, shared_rows = result.shared.median, result.shared.rows
separate_excess, separate_rows = result.separate.median, result.separate.rows
""",
    )


def _responses(settings: Settings) -> Steps:
    count = settings["responses"]
    budget.check_matrix(settings.n, settings.d + count)
    check_fits(settings, "sample", times=4 * count)
    problem = make_problem(settings)
    B = with_more_responses(problem.A, problem.b, count, **response_arguments(settings))
    records = sharing(problem.A, B, p=settings.p, **fit_arguments(settings, "sample"))
    return as_they_come(records, partial(_show_sharing, settings), lambda result: result.done)


SHARING = Panel(
    name="responses",
    label="Many responses",
    question="Can one coreset serve several responses?",
    look_at="A coreset is a few weighted rows. Compare one for all responses with one each.",
    compute=_responses,
    options=(RESPONSES, *RESPONSE, *SIDEBAR),
    applies=WHEN_SIMULATED,
    presets=(
        Preset("32 responses on 512 rows", {"responses": 32, "r": 512}),
        Preset("32 responses on 24 rows", {"responses": 32, "r": 24}, breaks=True),
    ),
    mathematics=r"""
To minimise $\|AW - B\|_1$ over $W$, with a column of $B$ for each of $k$ responses, sample the rows
of $X = [A\;B]$ once. The coreset keeps $\|Xz\|_1$ for **every** $z$, so it serves each column's
regression. It must now cover $d + k$ dimensions where one response has $d + 1$, so the theorem asks
for more rows as $k$ grows.

Clarkson et al. (2013), §4.3.1 and Theorem 6.
""",
)
