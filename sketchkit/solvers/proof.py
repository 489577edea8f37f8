"""Lower bounds on the optimum that allow for every rounding error.

Take any u in the dual ball of the loss. Then loss(x) ≥ uᵀ(b − Ax) for every x, and if Aᵀu were 0
the right side would not depend on x. It never quite is, so the part of u in A's column space, its
slip, is charged against the distance from a known x to the optimum. Nothing here trusts a solver:
the sums are taken over A and b as they were given.
"""

import math
from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array
from sketchkit.solvers.frame import Frame
from sketchkit.solvers.rank import EPSILON
from sketchkit.solvers.rows import Sums, length

TOLERANCE = 1e-11  # the relative gap that solvers aim at
# Covers the relative error of a norm or a loss, which are sums of positive terms taken pairwise
# or in short runs, and that of a dual which was scaled or lies on a rounded bound.
_SHRINK = 1 - 256 * EPSILON


@dataclass(frozen=True)
class Evidence:
    """What a dual u shows at a point x."""

    value: float  # at most uᵀ(b − Ax)
    slip: float  # at least the length of u's projection on A's columns

    @classmethod
    def of(cls, sums: Sums, frame: Frame, x: Array) -> "Evidence":
        total = sums.high + sums.low
        error = sums.error + (len(total) + 2) * EPSILON * np.abs(total)
        value = total[-1] - total[:-1] @ x - (error[-1] + error[:-1] @ np.abs(x))
        slip = length(total[:-1] @ frame.transform) + length(error[:-1] @ np.abs(frame.transform))
        if not (frame.least and math.isfinite(value + slip)):
            return cls(0.0, 0.0)  # what u = 0 shows
        return cls(float(value), 1.01 * slip / frame.least)

    def pinball_bound(self, tau: float, reach: float) -> float:
        """For u in [τ − 1, τ]ⁿ, where ‖b − Ax‖₂ ≤ `reach` on the rows of the frame.

        At the optimum, the residual is no longer than the loss over min(τ, 1 − τ).
        """
        bound = (self.value - self.slip * reach) / (1 + self.slip / min(tau, 1 - tau))
        return max(_SHRINK * bound, 0.0)

    def norm_bound(self, dual_norm: float, n: int, p: float, reach: float) -> float:
        """By Hölder's inequality, for a u of ℓq norm `dual_norm`, where 1/p + 1/q = 1."""
        divisor = dual_norm + self.slip * n ** max(0.5 - 1 / p, 0.0)
        return max(_SHRINK * (self.value - self.slip * reach) / (divisor or 1.0), 0.0)

    def least_squares_bound(self, dual_norm: float, loss: float, error: float) -> float:
        """For a u = (b − Ax + e)/c with ‖e‖₂ ≤ `error`, where ‖b − Ax + e‖₂ = `loss`.

        Less its projection, u is an exact dual and no longer, so the slip counts only squared.
        """
        share = self.slip / (dual_norm or 1.0)
        return max(
            _SHRINK * (self.value / (dual_norm or 1.0) - share * (share * loss + error)), 0.0
        )
