"""Newton's method for ℓp regression, written as sums over rows so that it also runs in passes.

The path starts at least squares. Below p = 2 the loss is smoothed to Σ(r² + ε²)^(p/2) and ε falls;
above 2 the power rises to p. Each step yields a u with Qᵀu = 0, and then by Hölder's inequality
rᵀu/‖u‖_q is a lower bound on the optimum.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from typing import Any

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.lp_slopes import add_lp_slopes
from sketchkit.solvers.columns import Cholesky, Columns
from sketchkit.solvers.rank import EPSILON
from sketchkit.solvers.solution import lp_norm

# Calls a function on (Qᵀ, b) of each block of rows. Q, as a whole, has orthonormal columns.
OverBlocks = Callable[[Callable[[Array, Array], Any]], Iterable[Any]]

_MOST_STEPS, _MOST_STRAIGHT_STEPS = 400, 14
_LARGEST_POWER = 1e10  # from here on, ‖r‖ₚ is within 10⁻⁹ or so of the largest residual


@dataclass(frozen=True)
class Step:
    """A point x, the loss in force there, and the Newton step from it, in units of `scale`."""

    x: Array
    dx: Array
    power: float
    smoothing: float
    scale: float

    def derivatives(self, r: Array) -> tuple[Array, Array]:
        """The first and second derivatives of (r² + ε²)^(p/2) / p."""
        p, blur = self.power, (self.smoothing / self.scale) ** 2
        if p > 2:
            weight = np.abs(r) ** (p - 2)
            return weight * r, (p - 1) * weight
        squares = r * r + blur
        weight = squares ** (p / 2 - 1)
        return weight * r, weight * ((p - 1) + (2 - p) * blur / squares)

    def residual(self, Qt: Array, b: Array) -> Array:
        return (b - self.x @ Qt) / self.scale

    def dual(self, Qt: Array, b: Array) -> Array:
        slope, curvature = self.derivatives(self.residual(Qt, b))
        return slope - curvature * (self.dx @ Qt)


@dataclass(frozen=True)
class PathEnd:
    x: Array
    proof: Step | None  # the step whose dual looked best
    steps: int


def step_straight(
    over_blocks: OverBlocks, x: Array, p: float, typical: float, tolerance: float
) -> PathEnd | None:
    """Whole Newton steps from x at p itself, one pass each, or None if they do not settle.

    They do where p is moderate and the rows are many. `typical` is the size of a residual.
    """
    move, least = np.zeros(len(x)), math.inf
    for steps in range(_MOST_STRAIGHT_STEPS):
        step = Step(x + move, x, p, (1e-5 if p < 2 else 1e-100) * typical, typical)
        gradient, hessian, height = _add_up(over_blocks(partial(_smooth_newton, step)))
        if not height < least * (1 + 1e-12):
            move = move / 2
            continue
        step = replace(step, dx=_solve_ridged(hessian, gradient))
        x, move, least = step.x, step.scale * step.dx, height
        if gradient @ step.dx <= tolerance * height:
            return PathEnd(x + move, step, steps + 1)
    return None


def _smooth_newton(step: Step, Qt: Array, b: Array) -> tuple[Array, Array, float]:
    """`_newton`, compiled for the powers of `step_straight`."""
    gradient, curvature, blur = (
        np.zeros(len(Qt)),
        np.empty(len(b)),
        (step.smoothing / step.scale) ** 2,
    )
    height = add_lp_slopes(Qt, b, step.x, step.scale, float(step.power), blur, gradient, curvature)
    return gradient, Columns(Qt).normal_matrix(curvature), height


def follow_path(over_blocks: OverBlocks, n: int, rank: int, p: float, tolerance: float) -> PathEnd:
    """Minimise ‖b − Qx‖ₚ from x = 0, for p > 1."""
    x, lower, proof, stalls = np.zeros(rank), 0.0, None, 0
    loss, largest, total = _sizes(over_blocks, x, p)
    power, smoothing, floor = min(p, 4.0), total / n / 4 if p < 2 else 0.0, EPSILON * loss
    for steps in range(_MOST_STEPS):
        if loss <= floor or loss - lower <= tolerance * loss or stalls > 2:
            return PathEnd(x, proof, steps)
        step = Step(x, x, power, smoothing, max(largest, smoothing))
        gradient, hessian, height = _add_up(over_blocks(partial(_newton, step)))
        step = replace(step, dx=_solve_ridged(hessian, gradient))
        if (bound := _lower_bound(over_blocks, step, n, p, loss)) > lower:
            lower, proof = bound, step

        descent = float(gradient @ step.dx)
        x = x + _line_search(over_blocks, step, descent) * step.scale * step.dx
        progress = descent / (height or 1.0)
        if p < 2 and progress < 0.1 * (smoothing * n ** (1 / p) / loss) ** p + 1e-15:
            smoothing /= 10
            stalls += smoothing < 1e-3 * floor / n
        elif power < min(p, _LARGEST_POWER) and progress * power < 0.1:
            power = min(4 * power, p, _LARGEST_POWER)
        elif p > 2 and progress < 1e-17:
            stalls += 1
        loss, largest, _ = _sizes(over_blocks, x, p)
    return PathEnd(x, proof, _MOST_STEPS)


def _add_up(blocks: Iterable[tuple[Any, ...]]) -> tuple[Any, ...]:
    return reduce(lambda total, block: tuple(map(add, total, block)), blocks)


def _sizes(over_blocks: OverBlocks, x: Array, p: float) -> tuple[float, float, float]:
    """The residual's ℓp, ℓ∞ and ℓ₁ norms."""
    norms = np.array(list(over_blocks(partial(_block_sizes, x, p))))
    return lp_norm(norms[:, 0], p), float(norms[:, 1].max()), float(norms[:, 2].sum())


def _block_sizes(x: Array, p: float, Qt: Array, b: Array) -> tuple[float, float, float]:
    sizes = np.abs(b - x @ Qt)
    return lp_norm(sizes, p), sizes.max(), sizes.sum()


def _newton(step: Step, Qt: Array, b: Array) -> tuple[Array, Array, float]:
    r = step.residual(Qt, b)
    slope, curvature = step.derivatives(r)
    return Qt @ slope, Columns(Qt).normal_matrix(curvature), float(slope @ r)


def _solve_ridged(lower: Array, right: Array) -> Array:
    ridge = EPSILON * float(lower.trace()) + 1e-300
    return Cholesky(lower + ridge * np.eye(len(right))).solve(right) if len(right) else right


def _lower_bound(over_blocks: OverBlocks, step: Step, n: int, p: float, loss: float) -> float:
    """What the step's dual would prove, were Q and b exact."""
    conjugate = p / (p - 1)
    products, norms, slips = zip(*over_blocks(partial(_dual_sums, step, conjugate)), strict=True)
    # Rounding leaves Qᵀu not quite 0. It counts for at most its length times ‖x − x*‖₂.
    distance = 2 * loss * n ** max(0.5 - 1 / p, 0.0)
    allowance = lp_norm(np.sum(slips, axis=0), 2) * distance
    return (step.scale * sum(products) - allowance) / (lp_norm(np.array(norms), conjugate) or 1.0)


def _dual_sums(step: Step, conjugate: float, Qt: Array, b: Array) -> tuple[float, float, Array]:
    u = step.dual(Qt, b)
    return float(u @ step.residual(Qt, b)), lp_norm(u, conjugate), Qt @ u


def _line_search(over_blocks: OverBlocks, step: Step, descent: float) -> float:
    """A step length near the minimum along dx, found from the slope, which is monotone."""
    low, high, length = 0.0, math.inf, 1.0
    for _ in range(60):
        remaining, bend = _add_up(over_blocks(partial(_probe, step, length)))
        if remaining == -math.inf:
            high, guess = length, length / 8
        elif abs(remaining) <= 0.1 * descent or descent <= 0:
            return length
        else:
            low, high = (length, high) if remaining > 0 else (low, length)
            guess = length + remaining / (bend or 1.0)
        if high == math.inf:
            length = min(max(guess, 1.5 * length), 8 * length)
        else:
            margin = (high - low) / 10
            length = guess if low + margin < guess < high - margin else (low + high) / 2
    return low


def _probe(step: Step, length: float, Qt: Array, b: Array) -> tuple[float, float]:
    """How fast the loss still falls after a step of this length, and how fast that changes."""
    change = step.dx @ Qt
    moved = step.residual(Qt, b) - length * change
    if step.power > 2 and np.abs(moved).max() > 1 + 50 / step.power:
        return -math.inf, 0.0  # far uphill, and the powers would overflow
    slope, curvature = step.derivatives(moved)
    return float(slope @ change), float(curvature @ change**2)
