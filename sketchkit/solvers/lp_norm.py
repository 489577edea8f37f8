"""ℓp regression for any finite p ≥ 1, with a proved gap."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from sketchkit.checks import Array, check_real
from sketchkit.kernels.threads import run_parts
from sketchkit.solvers.frame import Frame, find_frame
from sketchkit.solvers.least_squares import solve_least_squares
from sketchkit.solvers.newton_path import OverBlocks, PathEnd, Step, follow_path, step_straight
from sketchkit.solvers.proof import TOLERANCE, Evidence
from sketchkit.solvers.quantile import solve_l1
from sketchkit.solvers.rows import FEW_ROWS, OverRows, Rows, Sums, length, one_response, over
from sketchkit.solvers.solution import Optimum, Solution, lp_norm, require_convergence

_STRAIGHT_POWERS, _STRAIGHT_ROWS = (1.3, 3.0), 1000  # the latter for each column
_MOST_ENTRIES_THINNED = 1 << 20


def solve_lp(A: Array, b: Array, p: float, *, tolerance: float = TOLERANCE) -> Solution:
    """Minimise ‖Ax − b‖ₚ for finite float64 arrays, to a relative duality gap of `tolerance`."""
    p = check_real("p", p, 1)
    if p == 1:
        return solve_l1(A, b, tolerance=tolerance)
    if p == 2:
        return solve_least_squares(A, b)
    rows = one_response(A, b)
    solution = solve_lp_in_memory(rows, find_frame(over(rows), len(rows)), 0, p, tolerance)
    return solution if tolerance > TOLERANCE else require_convergence(solution, rows, p)


def solve_lp_in_memory(
    rows: Rows, frame: Frame, response: int, p: float, tolerance: float = TOLERANCE
) -> Solution:
    """For p > 1. The gap is proved, but not required to be small."""
    problem = LpProblem.at_least_squares(over(rows), len(rows), frame, response, p, hold=True)
    with np.errstate(under="ignore"):
        best, end = problem.solve(tolerance)
        dual = end.proof.dual(*problem.origin.in_frame(rows)) if end.proof else np.zeros(len(rows))
    dual /= lp_norm(dual, p / (p - 1)) or 1.0
    return Solution(best.coef, best.loss, best.lower, dual, end.steps, frame.dependent)


@dataclass(frozen=True)
class Origin:
    """The point from which Newton's method measures its moves, in the frame's coordinates."""

    frame: Frame
    response: int
    coef: Array
    precise: bool = False
    held: dict[int, Array] | None = None  # Qᵀ of each block, by its first row

    def coordinates(self, rows: Rows) -> Array:
        if self.held is None:
            return self.frame.coordinates(rows)
        if rows.start not in self.held:
            self.held[rows.start] = self.frame.coordinates(rows)
        return self.held[rows.start]

    def in_frame(self, rows: Rows) -> tuple[Array, Array]:
        return self.coordinates(rows), self.residual(rows)

    def residual(self, rows: Rows) -> Array:
        return rows.residual(self.response, self.coef, self.precise)


@dataclass(frozen=True)
class LpProblem:
    over_rows: OverRows
    n: int
    p: float
    origin: Origin
    loss: float  # at the origin

    @classmethod
    def at_least_squares(
        cls, over_rows: OverRows, n: int, frame: Frame, response: int, p: float, hold: bool
    ) -> "LpProblem":
        """With `hold`, Q is kept in memory and not formed anew on each pass."""
        origin = Origin(frame, response, np.zeros(len(frame.lengths)), held={} if hold else None)
        start = frame.transform @ sum(over_rows(partial(_project, origin)))
        origin = replace(origin, coef=start)
        loss = lp_norm(np.array(list(over_rows(partial(_loss, origin, p)))), p)
        precise = frame.needs_precision(start, n, p, loss / 4)
        return cls(over_rows, n, p, replace(origin, precise=precise), loss)

    def solve(self, tolerance: float = TOLERANCE) -> tuple[Optimum, PathEnd]:
        over_blocks: OverBlocks = self._over_blocks
        if self.origin.held is not None:
            over_blocks = partial(_over_held, list(self.over_rows(self.origin.in_frame)))
        n, p, rank = self.n, self.p, self.origin.frame.rank
        is_smooth = _STRAIGHT_POWERS[0] <= p <= _STRAIGHT_POWERS[1] and n >= _STRAIGHT_ROWS * rank
        if is_smooth and self.loss and (end := self._step_straight(over_blocks, tolerance)):
            best = self._prove(end)
            if best.gap <= 10 * tolerance * best.loss:
                return best, end
        end = follow_path(over_blocks, n, rank, p, tolerance)
        best = self._prove(end)
        if best.gap > 100 * tolerance * best.loss and self.origin.precise:
            # The move was long, and lost digits on its way out of the frame. A short one will not.
            again = replace(self, origin=replace(self.origin, coef=best.coef))
            best = best.with_better(
                again._prove(follow_path(again._over_blocks, n, rank, p, tolerance))
            )
        return best, end

    def _step_straight(self, over_blocks: OverBlocks, tolerance: float) -> PathEnd | None:
        n, p, rank = self.n, self.p, self.origin.frame.rank
        x, typical = np.zeros(rank), self.loss / n ** (1 / p)
        stride = max(16, n * rank // _MOST_ENTRIES_THINNED)
        if n // stride >= 200 * rank > 0:  # a start from a few of the rows saves half of the passes
            parts = zip(*self.over_rows(partial(_thinned, self.origin, stride)), strict=True)
            some = [np.concatenate(part, axis=-1) for part in parts]
            rough = step_straight(lambda task: [task(*some)], x, p, typical, 1e-5)
            x = rough.x if rough else x
        return step_straight(over_blocks, x, p, typical, 5 * tolerance)

    def _over_blocks(self, task: Callable[[Array, Array], Any]) -> Iterable[Any]:
        return self.over_rows(partial(_in_frame, self.origin, task))

    def _prove(self, end: PathEnd) -> Optimum:
        origin, n, p = self.origin, self.n, self.p
        point = replace(origin, coef=origin.coef + origin.frame.transform @ end.x)
        for precise in (False, True) if n <= FEW_ROWS else (True,):
            task = partial(_weigh_up, origin, end.proof, point, p, precise)
            losses, reaches, norms, sums = zip(*self.over_rows(task), strict=True)
            loss, reach = lp_norm(np.array(losses), p), 2 * length(np.array(reaches))
            evidence = Evidence.of(Sums.total(sums), origin.frame, point.coef)
            lower = evidence.norm_bound(lp_norm(np.array(norms), p / (p - 1)), n, p, reach)
            if loss - lower <= 10 * TOLERANCE * loss:
                break
        return Optimum(point.coef, loss, lower, n)


def _over_held(blocks: list[tuple[Array, Array]], task: Callable[[Array, Array], Any]) -> list[Any]:
    return run_parts(np.errstate(all="ignore")(lambda block: task(*block)), blocks)


def _thinned(origin: Origin, stride: int, rows: Rows) -> tuple[Array, Array]:
    """The same rows however the blocks are cut, so that a cluster gets one machine's answer."""
    positions = np.arange(-rows.start % stride, len(rows), stride)
    return replace(origin, response=0, held=None).in_frame(rows.take(positions, origin.response))


def _project(origin: Origin, rows: Rows) -> Array:
    return np.dot(origin.coordinates(rows), rows.scaled(rows.B[:, origin.response]))


def _loss(point: Origin, p: float, rows: Rows) -> float:
    return lp_norm(point.residual(rows), p)


def _in_frame(origin: Origin, task: Callable[[Array, Array], Any], rows: Rows) -> Any:
    return task(*origin.in_frame(rows))


def _weigh_up(
    origin: Origin, proof: Step | None, point: Origin, p: float, precise: bool, rows: Rows
) -> tuple[float, float, float, Sums]:
    """The ℓp and ℓ₂ norms of the residual at `point`, and the norm and the sums of the dual."""
    u = proof.dual(*origin.in_frame(rows)) if proof else np.zeros(len(rows))
    residual, sums = point.residual(rows), rows.sums(point.response, u, precise)
    return lp_norm(residual, p), length(residual), lp_norm(u, p / (p - 1)), sums
