"""The Frisch–Newton method for quantile regression (Portnoy and Koenker 1997).

It solves the dual, max bᵀu subject to Qᵀu + pull = 0 and τ − 1 ≤ u ≤ τ, by Mehrotra's predictor
and corrector. `pull` is the share of Qᵀu that comes from rows whose dual has been fixed. With
a = u + 1 − τ and s = 1 − a, and the residual b − Qy split as w − z, the optimum has a·z = s·w = 0.
"""

from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.interior_point import (
    DUAL,
    IMBALANCE,
    STATE_NUMBERS,
    VECTOR,
    WEIGHT,
    WORK_VECTORS,
    A,
    S,
    W,
    Z,
    advance,
    aim,
    complete_step,
)
from sketchkit.solvers.columns import Columns

BOLD = 0.9995
_MOST_STEPS = 500
_BALANCED = 1e-9  # of the first imbalance
_FARTHEST = 100  # typical residuals: a run that ran away is cut back to this


@dataclass(frozen=True)
class Run:
    """Where an unchecked solve ended. It is not `balanced` if it ran away along the pull."""

    y: Array
    dual: Array
    steps: int
    balanced: bool = True


def _level_dual(Q: Columns, n: int, tau: float, pull: Array) -> float:
    """The one dual for all rows that best holds the pull, between 0 and the middle of its range."""
    total = Q.correlate(np.ones(n))
    best = -float(total @ pull) / (float(total @ total) or 1.0)
    return sorted([0.0, best, tau - 0.5])[1]


@np.errstate(all="ignore")  # a run that fails says so in its result
def frisch_newton(
    Q: Columns,
    b: Array,
    tau: float,
    tolerance: float,
    caution: float = BOLD,
    pull: Array | None = None,
) -> Run:
    """Go from y = 0 until the gap is about `tolerance` times the loss.

    Each step goes the fraction `caution` of the way to the boundary. b may have a row for each of
    many small problems, which then share the loop.
    """
    n, y = b.shape[-1], np.zeros((*b.shape[:-1], Q.rank))
    scale = np.abs(b).sum(axis=-1, keepdims=True) / n
    if not Q.rank or (pull is None and not scale.any()):
        return Run(y, np.where(b > 0, tau, tau - 1) * (b != 0), 0)
    works, states = np.zeros((scale.size, WORK_VECTORS, n)), np.zeros((scale.size, STATE_NUMBERS))
    work, state = (works[0], states[0]) if b.ndim == 1 else (works.swapaxes(0, 1), states)
    b = b / (scale + (scale == 0))
    level = 0.0 if pull is None else _level_dual(Q, n, tau, pull)
    work[A], work[S] = (1 - tau) + level, tau - level
    work[Z], work[W] = np.maximum(-b, 0) + 0.5, np.maximum(b, 0) + 0.5
    states[:, IMBALANCE] = pull is not None  # the share of the first imbalance that is left
    vector, weights, length = work[VECTOR], work[WEIGHT], state[..., DUAL : DUAL + 1]
    goals, steps = (tolerance * min(tau, 1 - tau), min(max(1e-15, tolerance / 1e4), _BALANCED)), 0
    # After a short predictor, Mehrotra's rule all but stops to centre, which near many ties or at
    # an extreme quantile goes on for hundreds of steps. Cautious runs and small ones keep to it.
    hurries = caution == BOLD and b.ndim == 1
    most_kept = (0.01 if pull is None else 0.03) if hurries else 1.0
    while advance(works, states, *goals) and steps < _MOST_STEPS:
        solve = Q.normal_solver(weights)
        for _ in ("predictor", "corrector"):
            aim(works, states, tau, hurries)
            right = Q.correlate(vector)
            dy = solve(right if pull is None else right + pull)
            Q.combine(dy, out=vector)
            complete_step(works, states, caution, most_kept)
        y += length * dy
        steps += 1
    u = np.minimum(np.maximum(tau * work[A] - (1 - tau) * work[S], tau - 1), tau)
    if not np.isfinite(y.sum() + u.sum()):
        return Run(np.zeros(y.shape), np.zeros(b.shape), steps, balanced=pull is None)
    if states[0, IMBALANCE] <= _BALANCED or pull is None:
        return Run(y * scale, u, steps)
    return Run(y * scale * min(1.0, _FARTHEST / np.abs(Q.combine(y)).max()), u, steps, False)
