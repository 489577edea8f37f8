"""A well-conditioned matrix Q, as the products that the iterative solvers take with it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.linalg import lapack

from sketchkit.checks import Array
from sketchkit.kernels.interior_point import add_normal_matrix
from sketchkit.solvers.rank import EPSILON

_KERNEL_ROWS, _KERNEL_COLUMNS = 1000, 48  # BLAS is as fast on fewer rows, or more columns


@dataclass(frozen=True)
class Columns:
    Qt: Array  # C-ordered, so that every inner loop runs along the rows of Q
    is_dense: ClassVar[bool] = True

    @property
    def rank(self) -> int:
        return len(self.Qt)

    def combine(self, y: Array, out: Array | None = None) -> Array:
        """Qy."""
        return np.matmul(y, self.Qt, out=out)

    def correlate(self, vector: Array) -> Array:
        """Qᵀ·vector."""
        return np.dot(vector, self.Qt.T)  # `@` keeps the GIL when its result is small

    def normal_matrix(self, weights: Array) -> Array:
        """Qᵀ diag(weights) Q, of which only the lower triangle may be read."""
        k, n = self.Qt.shape
        if n < _KERNEL_ROWS or k > _KERNEL_COLUMNS:
            scaled = self.Qt * np.sqrt(weights)
            return scaled @ scaled.T
        lower = np.zeros((k + 1, k + 3))
        add_normal_matrix(self.Qt, weights, lower)
        return lower[:k, :k]

    def normal_solver(self, weights: Array) -> Callable[[Array], Array]:
        """A function that multiplies by the inverse of the `normal_matrix`, or of one a row."""
        if weights.ndim == 1:
            return Cholesky(self.normal_matrix(weights)).solve
        normal = (self.Qt * weights[:, None]) @ self.Qt.T
        normal += 4 * EPSILON * normal.trace(axis1=1, axis2=2)[:, None, None] * np.eye(self.rank)
        return lambda right: np.linalg.solve(normal, right[..., None])[..., 0]

    def gram(self, weights: Array | None = None) -> Array:
        """Qᵀ diag(weights) Q, whole."""
        k, n = self.Qt.shape
        if weights is None and (n < _KERNEL_ROWS or k > _KERNEL_COLUMNS):
            return self.Qt @ self.Qt.T
        lower = np.tril(self.normal_matrix(np.ones(n) if weights is None else weights))
        return lower + np.tril(lower, -1).T

    def squared_norms(self, right: Array | None = None) -> Array:
        """Of the rows of Q, or of Q·right."""
        Ut = self.Qt if right is None else right.T @ self.Qt
        return np.einsum("ij,ij->j", Ut, Ut)

    @cached_property
    def rough_gram(self) -> Array:
        """QᵀQ, very roughly and up to a factor."""
        return np.eye(self.rank)

    def least_squares(self, b: Array) -> Array:
        """About the y that brings Qy nearest to b, for the Q of a whole frame."""
        return self.correlate(b)

    def dense(self) -> Array:
        return self.Qt.T

    def scaled(self, scales: Array) -> "Columns":
        return Columns(self.Qt * scales)

    def take(self, rows: Array) -> "Columns":
        return Columns(self.Qt.take(rows, axis=1))


class Cholesky:
    """Solves with a matrix given by its lower triangle, ridged just enough to survive rounding."""

    def __init__(self, lower: Array) -> None:
        self._factor, failed = lapack.dpotrf(lower, lower=True, clean=False)
        ridge = 4 * EPSILON
        while failed and ridge < 1e3:
            diagonal = lower.diagonal() + EPSILON * lower.trace() + 1e-300
            self._factor, failed = lapack.dpotrf(lower + np.diag(ridge * diagonal), lower=True)
            ridge *= 16

    @property
    def lower(self) -> Array:
        return np.tril(self._factor)

    def solve(self, right: Array) -> Array:
        return lapack.dpotrs(self._factor, right, lower=True)[0]
