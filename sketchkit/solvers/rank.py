"""Numerical rank and dependent columns, whatever the units of each column."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.linalg import lapack

from sketchkit.checks import Array

EPSILON = float(np.finfo(np.float64).eps)
ROUNDING_OF_DATA = 32 * EPSILON  # a column that others explain this closely is dependent
_QR_BLOCK_ENTRIES = 1 << 16  # a block of this size stays in the cache while it is factored


@dataclass(frozen=True)
class ColumnBasis:
    """`A @ transform` has orthonormal columns that span the columns of A.

    A column is dependent when the columns to its left explain it; its row of `transform` is zero.
    """

    independent: tuple[int, ...]
    dependent: tuple[int, ...]
    transform: Array  # d × rank

    @property
    def rank(self) -> int:
        return len(self.independent)


def triangular_factor(A: Array) -> Array:
    """The d×d factor R of A = QR, with zero rows at the bottom if A is wide."""
    n, d = A.shape
    height = max(_QR_BLOCK_ENTRIES // max(d, 1), 8 * d)
    if n > 2 * height:
        factors = [triangular_factor(A[start : start + height]) for start in range(0, n, height)]
        return triangular_factor(np.vstack(factors))
    R = np.zeros((d, d))
    if A.size:
        R[:n] = np.triu(lapack.dgeqrf(A)[0][:d])
    return R


def right_inverse(R: Array) -> Array:
    """X with R·X = I to within the rounding of the product. LAPACK's own inverse keeps X·R."""
    return lapack.dtrtrs(R, np.eye(len(R)))[0]


def stacked_factor(factors: Iterable[Array]) -> Array:
    """The R of a matrix, from those of its blocks of rows."""
    return reduce(lambda R, block: triangular_factor(np.vstack([R, block])), factors)


def column_basis(A: Array, *, rows: int | None = None) -> ColumnBasis:
    """Find the independent columns of A, from left to right.

    With columns scaled to length 1, column j of R⁻¹ holds the coefficients that make column j of
    Q. When they are so large that rounding A would swamp the result, the column is dependent.
    Unlike a test on R's diagonal, this also catches the difference of two large columns.

    `rows` is the height of the original, if A is only its triangular factor or a sketch of it.
    """
    n, d = A.shape
    largest_safe = 1.0 / max(ROUNDING_OF_DATA, 2.0 * EPSILON * math.sqrt(rows or n))
    R = triangular_factor(A)
    lengths = np.hypot.reduce(R, axis=0, initial=0.0)
    if not np.isfinite(lengths).all():
        raise ValueError(f"The columns' lengths overflow: entries reach {np.abs(A).max():.3g}.")
    kept = np.flatnonzero(lengths > 0)
    R = R[:, kept] / lengths[kept]
    inverse = np.zeros((0, 0))
    while len(kept):
        if R.shape[0] != R.shape[1]:
            R = triangular_factor(R)
        np.fill_diagonal(R, np.where(np.abs(R.diagonal()) < EPSILON, EPSILON, R.diagonal()))
        inverse = right_inverse(R)
        unsafe = np.flatnonzero(~(np.abs(inverse).max(axis=0) < largest_safe))
        if not len(unsafe):
            break
        kept, R = np.delete(kept, unsafe[0]), np.delete(R, unsafe[0], axis=1)
    transform = np.zeros((d, len(kept)))
    if len(kept):
        transform[kept] = inverse / lengths[kept, None]
    independent = tuple(kept.tolist())
    return ColumnBasis(independent, tuple(sorted(set(range(d)) - set(independent))), transform)


def pivot_rows(Q: Array) -> Array:
    """As many rows as Q has columns, which span its rows: the pivots of its LU factorisation."""
    rows = np.arange(len(Q))
    for place, other in enumerate(lapack.dgetrf(Q)[1] if Q.size else ()):
        rows[place], rows[other] = rows[other], rows[place]
    return rows[: Q.shape[1]]


def numerical_rank(A: Array) -> int:
    return column_basis(A).rank
