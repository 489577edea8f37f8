"""From a job to its results: solve, measure, and estimate the errors."""

from collections.abc import Sequence
from dataclasses import replace

from sketchkit.checks import check_integer, check_name, warn
from sketchkit.kernels.threads import single_blas
from sketchkit.regression.approximate import solve_each_on_coreset
from sketchkit.regression.catalogue import Method
from sketchkit.regression.exact import solve_quantiles
from sketchkit.regression.job import Answer, Job, Objective
from sketchkit.regression.results import Fit
from sketchkit.regression.standard_errors import (
    KINDS,
    Uncertainty,
    bandwidth,
    estimate_uncertainty,
    rows_that_count,
)


def check_errors(se: str | None, resamples: int, method: Method, objective: Objective) -> None:
    check_integer("resamples", resamples, 2)
    if se is None:
        return
    check_name("kind of standard error", se, KINDS)
    if objective.p != 1:
        raise ValueError(f"Standard errors are for p = 1 and quantiles; got p={objective.p:g}.")
    if method.name != "exact":
        raise ValueError(
            f"Standard errors need the method 'exact'; got {method.name!r}. A fit on a sample or "
            "sketch has an error of its own, which those of the full data would hide."
        )


def run(
    job: Job, method: Method, objectives: Sequence[Objective], se: str | None, resamples: int
) -> list[Fit]:
    """A fit for each objective. Several must all be quantiles."""
    errors: Sequence[Uncertainty | None] = [None] * len(objectives)
    with single_blas:  # the passes use the cores, and BLAS's idle threads would spin on them
        if method.recipe:
            answers = solve_each_on_coreset(method.recipe, job, objectives)
        elif method.name == "exact" and job.objective.p == 1:
            answers, errors = _quantiles(job, [one.tau for one in objectives], se, resamples)
        else:
            answers = [method.run(job)]
        losses = [
            job.measure(objective, answer.coef) if answer.loss is None else answer.loss
            for objective, answer in zip(objectives, answers, strict=True)
        ]
    for note in dict.fromkeys(note for found in errors if found for note in found.notes):
        warn(note)
    return [
        _result(job, method, *parts)
        for parts in zip(objectives, answers, losses, errors, strict=True)
    ]


def _quantiles(
    job: Job, quantiles: Sequence[float], se: str | None, resamples: int
) -> tuple[list[Answer], list[Uncertainty | None]]:
    n = max(rows_that_count(job), 1) if se else job.source.n
    sides = (-1, 1) if se == "nid" else ()
    near = {tau: [tau + side * bandwidth(tau, n) for side in sides] for tau in quantiles}
    every = list(dict.fromkeys([*near, *(other for pair in near.values() for other in pair)]))
    answers = dict(zip(every, solve_quantiles(job, every), strict=True))
    errors = {}
    if se:
        with job.stage("Estimate the errors", job.source.d, job.source.d):
            for tau, others in near.items():
                coef, neighbours = answers[tau].coef, [answers[other].coef for other in others]
                errors[tau] = estimate_uncertainty(job, se, tau, coef, neighbours, n, resamples)
    return [answers[tau] for tau in quantiles], [errors.get(tau) for tau in quantiles]


def _result(
    job: Job,
    method: Method,
    objective: Objective,
    answer: Answer,
    loss: float,
    errors: Uncertainty | None,
) -> Fit:
    is_single = job.source.responses is None
    result = Fit(
        coef=answer.coef[:, 0] if is_single else answer.coef,
        loss=loss,
        gap=answer.gap,
        rows_used=answer.rows_used,
        method=method.name,
        dependent=job.column_names(answer.dependent),
        rows=None if answer.coreset is None else answer.coreset.rows,
        weights=None if answer.coreset is None else answer.coreset.weights,
        stages=tuple(job.stages),
        quantile=objective.quantile,
        columns=job.source.columns,
        responses=job.source.response_names,
    )
    if errors is None:
        return result
    return replace(
        result,
        covariance=errors.covariance[0] if is_single else errors.covariance,
        degrees_of_freedom=errors.degrees_of_freedom,
        notes=errors.notes,
    )
