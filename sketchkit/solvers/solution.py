"""What the solvers return, and the losses that they minimise."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.row_passes import pinball_sum
from sketchkit.solvers.rank import EPSILON
from sketchkit.solvers.rows import Rows

# A solver aims far lower than this, and raises if it cannot prove even this relative gap.
ACCEPTED_GAP = 1e-8


class ConvergenceError(ValueError):
    """The solver could not prove that its answer is the optimum."""


@dataclass(frozen=True)
class Solution:
    """The optimal loss lies in [lower, loss]; see `sketchkit.solvers.proof`.

    `dual` is the proof: a vector u with Aᵀu = 0 in the dual ball of the loss, so that bᵀu is a
    lower bound. Dependent columns get the coefficient 0.
    """

    coef: Array
    loss: float
    lower: float
    dual: Array
    iterations: int
    dependent: tuple[int, ...]

    @property
    def gap(self) -> float:
        return max(self.loss - self.lower, 0.0)

    @property
    def rank(self) -> int:
        return len(self.coef) - len(self.dependent)


@dataclass(frozen=True)
class Optimum:
    """The result of a solve in passes: a point, its loss, and a proved bound under the least."""

    coef: Array
    loss: float
    lower: float
    rows_used: int
    floor: float = 0.0  # a gap that rounding the coefficients may explain

    @property
    def gap(self) -> float:
        return max(self.loss - self.lower, 0.0)

    def with_better(self, other: "Optimum") -> "Optimum":
        """The lower of the two losses, with the higher of the two bounds."""
        best = other if other.loss <= self.loss else self
        return replace(best, lower=max(self.lower, other.lower))


def lp_norm(vector: Array, p: float) -> float:
    """‖vector‖ₚ without overflow, for 1 ≤ p ≤ ∞."""
    sizes = np.abs(vector)
    if p == 1:
        return float(sizes.sum())
    largest = float(sizes.max(initial=0.0))
    if largest == 0 or p == math.inf:
        return largest
    with np.errstate(under="ignore"):
        return largest * float(((sizes / largest) ** p).sum()) ** (1 / p)


def pinball_loss(residual: Array, quantile: float) -> float:
    """Σ max(τr, (τ − 1)r) for r = b − Ax. At τ = ½ it is half of ‖r‖₁."""
    if residual.ndim == 1 and len(residual) > 2000:
        return pinball_sum(residual, quantile)
    return float(np.maximum(quantile * residual, (quantile - 1) * residual).sum())


def rounding_error(coef: Array, p: float, rows: Rows) -> float:
    """The ℓp norm of what rounding the coefficients, one column a response, may add to B − AX."""
    sizes = np.abs(rows.B) + abs(rows.A) @ np.abs(coef)
    return 8 * EPSILON * lp_norm(rows.scaled(sizes.T), p)


def require_small_gap(loss: float, gap: float, rounding: Callable[[], float]) -> None:
    """Raise unless the gap is tiny beside the loss, or within the rounding of the coefficients."""
    excess = gap - ACCEPTED_GAP * loss
    if not (excess <= 0 or excess <= rounding()):
        raise ConvergenceError(
            f"The solver stopped at a loss of {loss:.6g}, which may be {gap:.3g} above the "
            "optimum. Nearly dependent columns or rows of wildly different sizes can cause this: "
            "centre and scale each variable before taking its powers or products, or drop a column."
        )


def require_convergence(solution: Solution, rows: Rows, p: float = 1) -> Solution:
    coef = solution.coef[:, None]
    require_small_gap(solution.loss, solution.gap, lambda: rounding_error(coef, p, rows))
    return solution
