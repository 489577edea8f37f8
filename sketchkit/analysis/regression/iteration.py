"""LSQR's progress on a least-squares problem, with a sketch as preconditioner and without."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from sketchkit.checks import Array, check_real
from sketchkit.randomness import Stream
from sketchkit.regression.precondition import lsqr_steps, sketch_and_precondition
from sketchkit.solvers.least_squares import solve_least_squares
from sketchkit.solvers.rank import EPSILON, column_basis, triangular_factor

TARGET = 1e-8
MOST_PLAIN_STEPS = 150


def tangle_columns(A: Array, spread: float, *, seed: int = 0) -> Array:
    """A times a d×d matrix of condition number `spread`: the same column space, a worse basis."""
    d = A.shape[1]
    left, right = (np.linalg.qr(Stream(seed, "tangle", side).normal((d, d)))[0] for side in "LR")
    return A @ (left * np.geomspace(1, 1 / check_real("spread", spread, 1), d) @ right)


@dataclass(frozen=True)
class Progress:
    """‖A(x − x*)‖₂/‖b‖₂ at the start and after each step, against a direct solve's x*."""

    errors: Array
    condition: float  # of the matrix that LSQR ran on

    @property
    def steps_to_target(self) -> float:
        """∞ if the error was still above `TARGET` at the last step."""
        reached = np.flatnonzero(self.errors <= TARGET)
        return int(reached[0]) if len(reached) else math.inf

    @property
    def bound(self) -> Array:
        """2((κ − 1)/(κ + 1))ᵏ times the first error, while that is above the rounding level."""
        rate = 1 - 2 / (self.condition + 1)
        bound = 2 * self.errors[0] * rate ** np.arange(len(self.errors))
        return bound[bound >= self.errors.min()]


@dataclass(frozen=True)
class Convergence:
    plain: Progress
    preconditioned: Progress


def convergence(A: Array, b: Array, **sketching: Any) -> Convergence:
    """`sketching` is for `sketch_and_precondition`. Plain LSQR starts from 0, and is cut off."""
    found = sketch_and_precondition(A, b, **sketching)
    n, d = A.shape
    factor = triangular_factor(np.column_stack([A, b]))
    R, size = factor[:, :-1], np.linalg.norm(factor[:, -1]) or 1.0
    kept, best = list(column_basis(R, rows=n).independent), np.zeros(d)
    if not kept:
        raise ValueError("Every entry of A is 0, so there is nothing to solve for.")
    best[kept] = solve_least_squares(R[:, kept], factor[:, -1]).coef

    def progress(iterates: Array, transform: Array) -> Progress:
        errors = np.linalg.norm((iterates - best) @ R.T, axis=1) / size
        values = np.linalg.svd(R @ transform, compute_uv=False)[: len(kept)]
        return Progress(np.maximum(errors, EPSILON), float(values[0] / values[-1]))

    plain = islice(lsqr_steps(A, b, np.eye(d), np.zeros(d)), MOST_PLAIN_STEPS)
    return Convergence(
        plain=progress(np.array([np.zeros(d), *plain]), np.eye(d)),
        preconditioned=progress(found.iterates, found.transform),
    )
