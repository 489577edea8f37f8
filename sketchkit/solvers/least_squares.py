"""Least squares by Householder QR, refined until the gap is proved."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sketchkit.checks import Array
from sketchkit.solvers.frame import Frame, find_frame
from sketchkit.solvers.proof import TOLERANCE, Evidence
from sketchkit.solvers.rank import EPSILON, triangular_factor
from sketchkit.solvers.rows import FEW_ROWS, OverRows, Rows, Sums, length, one_response, over
from sketchkit.solvers.solution import Optimum, Solution

_MOST_REFINEMENTS = 12


def solve_least_squares(A: Array, b: Array) -> Solution:
    """Minimise ‖Ax − b‖₂ for a finite float64 matrix and vector."""
    rows, factor = one_response(A, b), triangular_factor(np.column_stack([A, b]))
    frame = find_frame(over(rows), len(b), factor[:, :-1])
    (best,) = least_squares_in_passes(over(rows), len(b), frame, factor)
    dual = (b - A @ best.coef) / (best.loss or 1.0)
    return Solution(best.coef, best.loss, best.lower, dual, 0, frame.dependent)


@dataclass(frozen=True)
class _Trial:
    response: int
    coef: Array
    precise: bool  # of the residuals
    unit: float  # the dual is the residual over this, so that its sums cannot overflow


def least_squares_in_passes(
    over_rows: OverRows, n: int, frame: Frame, factor: Array
) -> list[Optimum]:
    """The optimum for each response, given the R of [A B] = QR. It is usually one pass."""
    d = len(frame.lengths)
    trials, best = [], {}
    for response in range(len(factor) - d):
        coef, reduced = (
            np.zeros(d),
            triangular_factor(factor[:, [*frame.independent, d + response]]),
        )
        coef[frame.independent] = np.linalg.solve(reduced[:-1, :-1], reduced[:-1, -1])
        precise = frame.needs_precision(coef, n, 2, abs(reduced[-1, -1]))
        trials.append(_Trial(response, coef, precise, length(reduced[:, -1]) or 1.0))
        best[response] = Optimum(coef, np.inf, 0.0, n)
    for refinement in range(_MOST_REFINEMENTS):
        task = partial(_residual_sums, trials, n > FEW_ROWS or refinement > 0)
        results, trials = zip(trials, zip(*over_rows(task), strict=True), strict=True), []
        for trial, parts in results:
            loss, sums = (
                length(np.array([part[0] for part in parts])),
                Sums.total([part[1] for part in parts]),
            )
            unit, before = trial.unit, best[trial.response]
            terms = (d + 2) * EPSILON
            error = terms * loss + float(frame.lengths @ np.abs(trial.coef)) * terms ** (
                1 + trial.precise
            )
            lower = Evidence.of(sums, frame, trial.coef).least_squares_bound(
                loss / unit, loss, error
            )
            found = best[trial.response] = before.with_better(Optimum(trial.coef, loss, lower, n))
            if found.gap > 10 * TOLERANCE * found.loss and found.gap < before.gap / 2:
                step = frame.transform @ (sums.high[:-1] @ frame.transform) * unit
                trials.append(replace(trial, coef=trial.coef + step, precise=True))
        if not trials:
            break
    return list(best.values())


def _residual_sums(trials: list[_Trial], precise: bool, rows: Rows) -> list[tuple[float, Sums]]:
    residuals = ((t, rows.residual(t.response, t.coef, t.precise)) for t in trials)
    return [(length(r), rows.sums(t.response, r / t.unit, precise)) for t, r in residuals]
