"""The pipelines that solve one small problem in place of the large one."""

from collections.abc import Sequence

import numpy as np

from sketchkit.checks import Array
from sketchkit.conditioning.basis import sparse_sketch_for
from sketchkit.regression.coresets import Recipe, default_rows, draw_coreset
from sketchkit.regression.job import Answer, Job, Objective
from sketchkit.sketches.catalogue import make_sketch
from sketchkit.streams.passes import sketch_pass


def solve_on_coreset(recipe: Recipe, job: Job) -> Answer:
    return solve_each_on_coreset(recipe, job, [job.objective])[0]


def solve_each_on_coreset(
    recipe: Recipe, job: Job, objectives: Sequence[Objective]
) -> list[Answer]:
    """All responses and quantiles share the one coreset (Clarkson et al. 2013, §4.3.1)."""
    r = job.r or max(default_rows(job, objective.tau) for objective in objectives)
    sample, dependent = draw_coreset(job, recipe, r)
    coreset, small = sample.coreset, sample.weighted(job.objective.p)
    coefs = (_solve_small(job, objective, small, dependent) for objective in objectives)
    return [Answer(coef, len(sample), dependent, coreset=coreset) for coef in coefs]


def sketch_and_solve(job: Job) -> Answer:
    """Minimise ‖SAx − Sb‖ₚ."""
    source, p = job.source, job.objective.p
    if job.objective.tau != 0.5:
        raise ValueError(
            "A sketch mixes rows with random signs, so it keeps only the median; got "
            f"quantile={job.objective.quantile}. Use the method 'sample' or 'exact'."
        )
    if p > 2 and job.sketch is None:
        raise ValueError(
            f"No short oblivious sketch keeps the ℓp norm for p above 2; got p={p:g}. "
            "Use the method 'sample' or 'exact'."
        )
    r, name = job.r or default_rows(job), job.sketch or sparse_sketch_for(p)
    S = make_sketch(
        name, r=r, n=source.n, d=source.width, seed=job.seed, p=min(p, 2), **job.options
    )
    with job.stage("Sketch", r):
        small = sketch_pass(source, S)
    dependent = job.dependent_in(small, "The sketch")
    return Answer(_solve_small(job, job.objective, small, dependent), r, dependent)


def _solve_small(job: Job, objective: Objective, small: Array, dependent: tuple[int, ...]) -> Array:
    d = job.source.d
    columns = np.delete(np.arange(d), dependent)
    coef = np.zeros((d, len(job.responses)))
    with job.stage("Solve", *coef.shape):
        for j in job.responses if len(columns) else ():
            coef[columns, j] = objective.solve(small[:, columns], small[:, d + j]).coef
    return coef
