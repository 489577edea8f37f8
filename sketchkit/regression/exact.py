"""The pipelines that end at the true optimum."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from sketchkit.checks import Array
from sketchkit.conditioning.factor import LostRankError
from sketchkit.kernels.threads import run_parts
from sketchkit.regression.coresets import Recipe, draw_coreset
from sketchkit.regression.dependence import require_harmless_dependence
from sketchkit.regression.folding import solve_by_folding
from sketchkit.regression.guesses import Target, kept_rows, rough_rows
from sketchkit.regression.job import Answer, Job
from sketchkit.regression.precondition import sketch_and_precondition
from sketchkit.regression.results import Stage
from sketchkit.solvers.frame import Frame, find_frame
from sketchkit.solvers.least_squares import least_squares_in_passes
from sketchkit.solvers.lp_norm import LpProblem, solve_lp_in_memory
from sketchkit.solvers.quantile import Problem
from sketchkit.solvers.rank import EPSILON
from sketchkit.solvers.rows import over
from sketchkit.solvers.solution import (
    ACCEPTED_GAP,
    ConvergenceError,
    Optimum,
    Solution,
    require_small_gap,
    rounding_error,
)
from sketchkit.solvers.sparse import sparse_frame
from sketchkit.streams.compressed import compressed, is_compressible
from sketchkit.streams.passes import can_gather, gather

# Up to here, the passes and two solves cost about as much as one solve. Ties slow that one down.
_DIRECT_ROWS, _DIRECT_TIED_ROWS = 200_000, 70_000
_LP_ROWS_AT_ONCE, _MOST_ENTRIES_HELD = 12_000, 1 << 25

Found = tuple[list[Optimum], Frame]  # an optimum for each response or target


def solve_exactly(job: Job) -> Answer:
    if job.objective.p == 1:
        return solve_quantiles(job, [job.objective.tau])[0]
    if job.objective.p == 2:
        return _answer(job, *_least_squares(job))
    return _answer(job, *(_lp_directly if job.source.n <= _LP_ROWS_AT_ONCE else _lp_in_passes)(job))


def solve_quantiles(job: Job, quantiles: Sequence[float]) -> list[Answer]:
    """An answer for each quantile. They share one coreset and their passes."""
    count = len(job.responses)
    targets = [Target(response, tau) for tau in quantiles for response in job.responses]
    folded, frame = _sparsely(job, targets) or _through_sketches(job, targets)
    optima = {t: found for t, found in zip(targets, folded, strict=True) if found}
    if unsolved := [t for t in targets if t not in optima or _may_do_better(job, optima[t])]:
        if any(stage.name == "Solve the coreset" for stage in job.stages) and not can_gather(
            job.source
        ):
            raise ConvergenceError(
                f"So many of the {job.source.n:,} rows lie near the fit that they cannot be folded "
                "away, and they are too many to hold. Raise r, load them into an array, or use "
                "the method 'sample'."
            )
        direct, frame = _quantiles_directly(job, unsolved)
        optima |= zip(unsolved, direct, strict=True)
    assert frame is not None
    groups = (targets[first : first + count] for first in range(0, len(targets), count))
    return [_answer(job, [optima[t] for t in group], frame, group[0].tau) for group in groups]


def _may_do_better(job: Job, found: Optimum) -> bool:
    """Whether the dense solver should be tried on all rows, where another proved too little."""
    if found.gap <= ACCEPTED_GAP / 10 * found.loss or not can_gather(job.source):
        return False
    return found.gap > found.floor


def _answer(job: Job, optima: Sequence[Optimum], frame: Frame, tau: float = 0.5) -> Answer:
    objective, coef = job.objective, np.column_stack([optimum.coef for optimum in optima])
    unit = objective.per_pinball if objective.p == 1 else 1.0
    loss = unit * objective.total([optimum.loss for optimum in optima])
    lower = unit * objective.total([optimum.lower for optimum in optima])
    if not np.isfinite(loss):
        raise ValueError("The loss overflows. Rescale the data.")
    gap = min(loss, max(loss - lower, 0.0) + 4 * len(optima) * EPSILON * loss)
    require_small_gap(loss, gap, partial(_rounding, job, coef))
    require_harmless_dependence(job, frame, coef, tau)
    return Answer(coef, max(optimum.rows_used for optimum in optima), frame.dependent, loss, gap)


def _rounding(job: Job, coef: Array) -> float:
    return job.objective.total(list(job.source.map(partial(rounding_error, coef, job.objective.p))))


def _optimum(job: Job, solution: Solution) -> Optimum:
    return Optimum(solution.coef, solution.loss, solution.lower, job.source.n)


def _least_squares(job: Job) -> Found:
    factor = job.factor
    with job.stage("Solve", job.source.d, len(job.responses)):
        frame = job.frame
    with job.stage("Measure the loss", job.source.n, len(job.responses)):
        return least_squares_in_passes(job.over_rows, job.source.n, frame, factor), frame


def _lp_directly(job: Job) -> Found:
    with job.stage("Solve", job.source.d, len(job.responses)):
        whole = gather(job.source, "This exact fit")
        frame = find_frame(over(whole), len(whole))
        solutions = [solve_lp_in_memory(whole, frame, j, job.objective.p) for j in job.responses]
    return [_optimum(job, solution) for solution in solutions], frame


def _lp_in_passes(job: Job) -> Found:
    with job.stage("Factor all rows", job.source.d, job.source.d):
        frame = job.frame
    with job.stage("Take Newton steps", job.source.d, len(job.responses)):
        start = partial(LpProblem.at_least_squares, job.over_rows, job.source.n, frame)
        hold = job.source.in_memory and job.source.n * job.source.d <= _MOST_ENTRIES_HELD
        return [start(j, job.objective.p, hold).solve()[0] for j in job.responses], frame


def _quantiles_directly(job: Job, targets: Sequence[Target]) -> Found:
    with job.stage("Solve", job.source.d, len(targets)):
        shared = Problem.of(gather(job.source, "This exact fit"), 0.5)
        return _solve_each(job, shared, targets), shared.frame


def _solve_each(job: Job, shared: Problem, targets: Sequence[Target]) -> list[Optimum]:
    def solve(target: Target) -> Optimum:
        solution = shared.for_response(shared.rows.B[:, target.response], target.tau).solve()
        floor = shared.frame.spacing(solution.coef, job.source.n)
        return replace(_optimum(job, solution), floor=floor)

    return run_parts(solve, targets)


def _sparsely(job: Job, targets: Sequence[Target]) -> Found | None:
    """Solve on all the rows in sparse form. If that works, the job goes on with them so."""
    if job.r or job.sketch or not is_compressible(job.source):
        return None
    with job.stage("Solve", job.source.d, len(targets)):
        held = compressed(job.source)
        if not (held and (found := sparse_frame(held.block))):
            return None
        optima = _solve_each(job, Problem(held.block, 0.5, *found), targets)
    if any(_may_do_better(job, optimum) for optimum in optima):
        return None
    job.source, job.frame = held, found[0]
    return optima, job.frame


def _through_sketches(
    job: Job, targets: Sequence[Target]
) -> tuple[list[Optimum | None], Frame | None]:
    n, d = job.source.n, job.source.d
    r = job.r or max(rough_rows(n, d, target.tau) for target in targets)
    if r + min(kept_rows(n, d, t.tau, r) for t in targets) / 2 <= n / 2 and not _is_quicker_whole(
        job, r
    ):
        with suppress(LostRankError):
            sample, dependent = draw_coreset(job, Recipe(insists=True), r)
            if len(dependent) < d:
                return solve_by_folding(job, sample, targets)
    return [None] * len(targets), None


def _is_quicker_whole(job: Job, r: int) -> bool:
    source = job.source
    if job.r or not can_gather(source):
        return False
    if source.n <= min(_DIRECT_ROWS, _DIRECT_TIED_ROWS) or r > source.n / 5:
        return True
    if source.n > _DIRECT_ROWS or (some := source.glance()) is None:
        return False
    return len(np.unique(some.B)) > 0.8 * some.B.size


def precondition_and_iterate(job: Job) -> Answer:
    whole, d = gather(job.source, "Sketch-and-precondition"), job.source.d
    A = whole.scaled(whole.A.T).T
    runs = [
        sketch_and_precondition(
            A, whole.scaled(b), r=job.r, sketch=job.sketch, seed=job.seed, **job.options
        )
        for b in whole.B.T
    ]
    job.stages += [
        Stage("Sketch", (runs[0].rows, d + 1), sum(run.sketch_seconds for run in runs)),
        Stage("Iterate", (d, len(runs)), sum(run.iterate_seconds for run in runs)),
    ]
    return Answer(np.column_stack([run.coef for run in runs]), job.source.n, runs[0].dependent)
