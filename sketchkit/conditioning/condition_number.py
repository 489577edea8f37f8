"""The ℓ₁ condition number κ̄₁ of a basis (Clarkson et al. 2013, §6.1)."""

import math

import numpy as np
import scipy.linalg

from sketchkit.checks import Array, MatrixLike, dense_matrix
from sketchkit.conditioning.factor import Basis, identity_basis
from sketchkit.conditioning.lewis import fit_lewis
from sketchkit.conditioning.row_norms import row_scorer
from sketchkit.randomness import Stream
from sketchkit.solvers.quantile import solve_l1
from sketchkit.solvers.solution import ConvergenceError

_TOLERANCE = 1e-7  # relative gap between the proven bounds on each minimum
_ROUGH_WEIGHTS = 0.1


def _merge_repeats(A: Array) -> Array:
    """A row that occurs m times, once and times m. No ‖Ax‖₁ changes, and ties go."""
    peaks = np.abs(A).max(axis=0)
    keys = A @ (Stream(0, "row keys").normal(A.shape[1]) / np.where(peaks > 0, peaks, 1))
    ordered = A[np.argsort(keys)]
    firsts = np.flatnonzero(np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)])
    return ordered[firsts] * np.diff(firsts, append=len(A))[:, None]


class L1Ball:
    """The ball ‖Ax‖₁ ≤ 1, prepared so that many bases of one A can be measured quickly."""

    def __init__(self, A: Array) -> None:
        self._rows = _merge_repeats(A)
        self._frame = fit_lewis(self._rows, 1, _ROUGH_WEIGHTS).basis
        # In the Lewis frame the ball is nearly round, so a face's normal is a good first guess.
        V = self._rows @ self._frame.inverse
        lengths = np.linalg.norm(V, axis=1)
        self._V, lengths = V[lengths > 0], lengths[lengths > 0]
        # Long rows count as nearer to a change of sign: folding one wrongly costs the most.
        self._reach = lengths * np.maximum(1, lengths * len(lengths) / (4 * lengths.sum()))

    def condition_number(self, basis: Basis) -> float:
        """κ̄₁(U) for U = A @ basis.inverse, or ∞ if U is no basis of A's column space."""
        if basis.rank != self._frame.rank or basis.rank == 0:
            return math.inf
        alpha = float(row_scorer(basis, n=len(self._rows))(self._rows).sum())
        normals = basis.R @ self._frame.inverse  # zⱼ = normalsⱼ · y, when Uz = Vy
        least = math.inf
        for j in np.argsort(-np.hypot.reduce(normals, axis=1, initial=0.0)):
            least = min(least, self._least_on_plane(normals[j], least))
        return alpha / least

    def _least_on_plane(self, normal: Array, to_beat: float) -> float:
        """min ‖Vy‖₁ subject to normal·y = 1, or anything higher once it cannot be under `to_beat`.

        Rows far from changing sign are folded into one, which can only lower the minimum. So the
        small problem bounds it from below and its solution from above; more rows close the gap.
        """
        V = self._V
        length = float(scipy.linalg.norm(normal))
        start, to_beat = normal / length, to_beat * length
        plane = scipy.linalg.null_space(start[None])
        image = V @ start
        high = float(np.abs(image).sum())
        if plane.size == 0:
            return high / length
        count = max(256, math.ceil(1.5 * math.sqrt(V.size)))
        while True:
            is_whole = 2 * count >= len(V)
            small = V if is_whole else self._folded(image, count)
            solution = solve_l1(small @ plane, -small @ start, tolerance=_TOLERANCE / 1000)
            low = solution.loss - solution.gap
            if low >= to_beat:
                return math.inf
            trial = V @ (start + plane @ solution.coef)
            if (value := float(np.abs(trial).sum())) < high:
                image, high = trial, value
            if high <= low * (1 + _TOLERANCE):
                return high / length
            if is_whole:
                raise ConvergenceError(
                    f"κ̄₁ could be found only to within {high / low - 1:.1e}, relative."
                )
            count *= 2

    def _folded(self, image: Array, count: int) -> Array:
        near = np.argpartition(np.abs(image) / self._reach, count)[:count]
        signs = np.sign(image)
        signs[near] = 0
        return np.vstack([self._V[near], signs @ self._V])


def l1_condition_number(U: MatrixLike) -> float:
    """κ̄₁(U) = αβ, with α = Σ|Uᵢⱼ| and β = max ‖z‖∞/‖Uz‖₁.

    Parameters
    ----------
    U : matrix of shape (n, d)
        The basis, such as A R⁻¹ for the R of `condition`.

    Returns
    -------
    float
        κ̄₁, proved by duality to a relative 1e-7. It is at least d, ignores the scale of U, and is
        ∞ if U's columns are dependent.

    Notes
    -----
    1/β is the least of d minima of ‖Uz‖₁, one for each constraint zⱼ = 1. The paper also asks
    ‖z‖∞ ≤ 1, but a z beyond that, scaled back, does better on another face, so each is a plain ℓ₁
    regression. This measures a basis; to measure a sketch, use `distortion`.

    References
    ----------
    Clarkson et al. (2013), "The Fast Cauchy Transform and faster robust linear regression", §6.1.

    Examples
    --------
    >>> round(l1_condition_number([[1, 0], [0, 3], [0, 0]]), 6)
    4.0
    """
    U = dense_matrix("U", U)
    return L1Ball(U).condition_number(identity_basis(U.shape[1]))
