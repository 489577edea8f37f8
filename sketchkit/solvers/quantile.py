"""ℓ₁ and quantile regression by a primal-dual interior-point method, with a proved gap."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from sketchkit.checks import Array, check_real
from sketchkit.kernels.threads import single_blas
from sketchkit.solvers.columns import Columns
from sketchkit.solvers.frame import Frame, find_frame
from sketchkit.solvers.frisch_newton import Run, frisch_newton
from sketchkit.solvers.proof import TOLERANCE, Evidence
from sketchkit.solvers.rank import EPSILON, pivot_rows
from sketchkit.solvers.rows import (
    FEW_ROWS,
    Rows,
    Sums,
    kernel_ready,
    length,
    one_response,
    over,
    precise_product,
)
from sketchkit.solvers.solution import Solution, pinball_loss, require_convergence
from sketchkit.solvers.working_set import rows_in_doubt, solve_on_working_set

# How far later attempts step towards the boundary. Bold steps are faster; timid ones never stall.
_CAUTIONS = (0.95, 0.7)
_GROSS = 1e4  # a residual this many times the typical one hides the others from the solver
_MOST_ZOOMS = 32
_MOST_PIVOTED = 1 << 18  # entries, beyond which only the likeliest rows are made dense to pivot on


def check_quantile(quantile: float) -> float:
    if not 0 < check_real("quantile", quantile) < 1:
        raise ValueError(f"quantile must lie strictly between 0 and 1; got {quantile}.")
    return float(quantile)


def solve_quantile(
    A: Array, b: Array, quantile: float = 0.5, *, tolerance: float = TOLERANCE
) -> Solution:
    """Minimise the pinball loss Σ max(τr, (τ − 1)r) of r = b − Ax, with τ = `quantile`.

    A and b are finite float64 arrays; to weight a row, multiply it. The method is Portnoy and
    Koenker's (1997) Frisch–Newton, run in an orthonormal basis, so the units of the columns do not
    matter. A `tolerance` above the default asks for a rough answer with that relative duality gap.
    """
    rows = one_response(A, b)
    with single_blas:
        solution = Problem.of(rows, check_quantile(quantile)).solve(tolerance=tolerance)
    return solution if tolerance > TOLERANCE else require_convergence(solution, rows)


def solve_l1(A: Array, b: Array, *, tolerance: float = TOLERANCE) -> Solution:
    """Minimise ‖Ax − b‖₁, which is twice the pinball loss at the median."""
    half = solve_quantile(A, b, tolerance=tolerance)
    return replace(half, loss=2 * half.loss, lower=2 * half.lower, dual=2 * half.dual)


@dataclass(frozen=True)
class Point:
    coef: Array
    residual: Array
    loss: float


@dataclass(frozen=True)
class Attempt:
    """A point, and a dual with the lower bound that it proves."""

    point: Point
    dual: Array
    lower: float
    steps: int

    @property
    def gap(self) -> float:
        return max(self.point.loss - self.lower, 0.0)


class UnbalancedError(Exception):
    """The rows at hand cannot hold the pull of the folded ones, which is towards `coef`."""

    def __init__(self, coef: Array) -> None:
        self.coef = coef


@dataclass(frozen=True)
class Problem:
    """Rows with one response, and `folded`, the sums uᵀ[A b] of other rows whose dual is fixed.

    The folded rows add uᵀ(b − Ax) to the loss, which is no more than their own loss. So a lower
    bound found here holds for all the rows together.
    """

    rows: Rows
    tau: float
    frame: Frame
    Q: Columns
    folded: Sums | None = None

    @classmethod
    def of(cls, rows: Rows, tau: float) -> "Problem":
        frame = find_frame(over(rows), len(rows))
        return cls(rows, tau, frame, frame.columns(rows))

    def for_response(self, b: Array, tau: float) -> "Problem":
        """Another problem on the same A, which shares the work of its frame."""
        return replace(self, rows=replace(self.rows, B=kernel_ready(b)[:, None]), tau=tau)

    def solve(self, start: Array | None = None, tolerance: float = TOLERANCE) -> Solution:
        """The best that can be found and proved, which may be short of `tolerance`."""
        if start is None:
            start = self.frame.transform @ self.Q.least_squares(self.rows.scaled(self.rows.B[:, 0]))
        point = self._measure(start)
        run = solve_on_working_set(self.Q, point.residual, self.tau, tolerance, self._pull)
        if not run.balanced:
            raise UnbalancedError(start + self.frame.transform @ run.y)
        best = self._follow(point, run, 0)
        for caution in _CAUTIONS:
            if best.gap <= 100 * tolerance * best.point.loss or self._is_at_rounding(best):
                break
            residual = best.point.residual
            run = frisch_newton(self.Q, residual, self.tau, tolerance, caution, self._pull)
            if run.balanced:
                best = _better(best, self._follow(best.point, run, best.steps))
        if tolerance <= TOLERANCE:
            best = self._look_past_outliers(self._snap(best))
        point = best.point
        return Solution(
            point.coef, point.loss, best.lower, best.dual, best.steps, self.frame.dependent
        )

    @cached_property
    def _pull(self) -> Array | None:
        if self.folded is None:
            return None
        words = np.array([self.folded.high[:-1], self.folded.low[:-1]])
        return precise_product(self.frame.transform.T, words).sum(axis=1)

    def _measure(self, coef: Array) -> Point:
        rest = 0.0
        if self.folded:
            words = np.array([self.folded.high, self.folded.low])
            rest = float(precise_product(np.append(-coef, 1.0)[None], words).sum())
        residual = self.rows.residual(0, coef)
        loss = pinball_loss(residual, self.tau)
        if self.frame.needs_precision(coef, len(residual), 1, loss + abs(rest)):
            residual = self.rows.residual(0, coef, precise=True)
            loss = pinball_loss(residual, self.tau)
        return Point(coef, residual, loss + rest)

    def _follow(self, start: Point, run: Run, steps_before: int) -> Attempt:
        point = self._measure(start.coef + self.frame.transform @ run.y)
        # The residual is off by far less than its own length and the loss together.
        reach = 2 * length(point.residual) + EPSILON * abs(point.loss)
        for precise in (False, True) if len(self.rows) <= FEW_ROWS else (True,):
            sums = self.rows.sums(0, run.dual, precise)
            sums = Sums.total([sums, self.folded]) if self.folded else sums
            lower = Evidence.of(sums, self.frame, point.coef).pinball_bound(self.tau, reach)
            if point.loss - lower <= 10 * TOLERANCE * point.loss:
                break
        return Attempt(point, run.dual, lower, steps_before + run.steps)

    def _is_at_rounding(self, attempt: Attempt) -> bool:
        """Whether the gap is as small as rounding the coefficients would make it anyway."""
        point = attempt.point
        step = EPSILON * float(self.frame.lengths @ np.abs(point.coef)) / len(self.rows) ** 0.5
        return attempt.gap <= step * np.count_nonzero(np.abs(point.residual) <= step)

    def _snap(self, attempt: Attempt) -> Attempt:
        """Move to the fit that passes exactly through `rank` rows, unless that is worse.

        Those rows are the ones whose dual is off its bounds. Pivoting picks independent ones.
        """
        columns, dual, old, tau = self.frame.independent, attempt.dual, attempt.point, self.tau
        if not len(columns):
            return attempt
        freedom = (tau - dual) * (dual + (1 - tau))
        rows = np.arange(len(dual))
        if len(dual) >= min(5 * rows_in_doubt(len(columns)), _MOST_PIVOTED // len(columns)):
            rows, count = np.flatnonzero(freedom), 2 * len(columns) + 200
            if len(rows) < len(columns):
                return attempt
            if len(rows) > count:
                rows = rows[np.argpartition(freedom[rows], -count)[-count:]]
        pivots = self.Q.take(rows).dense() * (freedom[rows, None] + 1e-12 * tau * (1 - tau))
        through, coef = self.rows.take(rows[pivot_rows(pivots)], 0), np.zeros_like(old.coef)
        *_, coef[columns], singular = lapack.dgesv(through.dense()[:, columns], through.B[:, 0])
        if singular or not np.isfinite(coef).all():
            return attempt
        new = self._measure(coef)
        is_kept = new.loss <= old.loss * (1 + TOLERANCE)
        if is_kept and (new.loss >= old.loss or self._has_outliers(old)):
            is_kept = self._is_no_worse(old, coef)
        return replace(attempt, point=new) if is_kept else attempt

    def _is_no_worse(self, old: Point, coef: Array) -> bool:
        """Residuals are cut to the size of the change, so that outliers cannot drown it."""
        change = self.rows.scaled(self.rows.A @ (coef - old.coef))
        sizes = np.abs(change)
        near = np.clip(old.residual, -sizes, sizes)
        rise = pinball_loss(near - change, self.tau) - pinball_loss(near, self.tau)
        if self.folded:
            rise -= self.folded.high[:-1] @ (coef - old.coef)
        if rise <= 1e-9 * sizes.sum():
            return True
        return rise <= 1e-15 * np.abs(self.rows.scaled(self.rows.A @ coef)).sum()

    @cached_property
    def _middle(self) -> int:
        """The place of a typical residual. Those that the fit makes 0 say nothing of that."""
        return min((len(self.rows) + self.frame.rank) // 2, len(self.rows) - 1)

    def _has_outliers(self, point: Point, gross: float = _GROSS) -> bool:
        """Whether the mean residual is `gross` times the typical one."""
        sizes = np.abs(point.residual)
        return bool(np.count_nonzero(sizes < sizes.sum() / len(sizes) / gross) > self._middle)

    def _look_past_outliers(self, attempt: Attempt) -> Attempt:
        """Solve again with gross residuals cut down, which leaves the optimum where it is.

        Beside one response of 10¹⁵, a relative gap of 10⁻¹¹ says nothing about the coefficients.
        """
        gross, previous = _GROSS, np.inf
        for _ in range(_MOST_ZOOMS):
            if not self._has_outliers(point := attempt.point, gross):
                break
            sizes = np.abs(point.residual)
            typical = float(np.partition(sizes, self._middle)[self._middle])
            if not 0 < typical < previous / 100:
                break
            terms = self.rows.scaled(abs(self.rows.A) @ np.abs(point.coef))
            if typical <= 64 * EPSILON * np.median(terms):
                break
            cap = gross * typical
            cut = np.clip(point.residual, -cap, cap)
            run = frisch_newton(self.Q, cut, self.tau, TOLERANCE, pull=self._pull)
            if not run.balanced:
                break
            if (np.abs(self.Q.combine(run.y))[sizes > cap] > cap / 2).any():  # near a cut residual
                gross *= 100
                continue
            closer = self._follow(point, run, attempt.steps)
            if closer.gap > max(attempt.gap, TOLERANCE * closer.point.loss):
                break
            attempt, previous = self._snap(closer), typical
        return attempt


def _better(one: Attempt, other: Attempt) -> Attempt:
    """The better point, with the better proof."""
    point = min(one.point, other.point, key=lambda point: point.loss)
    proof = max(one, other, key=lambda attempt: attempt.lower)
    return Attempt(point, proof.dual, proof.lower, other.steps)
