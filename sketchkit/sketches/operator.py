"""A sketch and its transpose as matrices: products on either side, in NumPy's and SciPy's ways."""

import sys
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from sketchkit.checks import Array, MatrixLike, TallMatrixLike, as_numbers
from sketchkit.sketches.distributed import is_dask_array
from sketchkit.sketches.operands import Operand, as_operand, explain_non_finite

MAX_ENTRIES = 2**30  # of an array that a sketch returns: 8 GiB

_SPARSE_PRODUCTS = ("_matmul_dispatch", "_mul_dispatch")


def check_size(what: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_ENTRIES:
        raise ValueError(
            f"{what} would have {rows:,} × {columns:,} entries, and the limit is "
            f"{MAX_ENTRIES:,}. Use a smaller sketch or fewer columns."
        )


class ImplicitMatrix(LinearOperator, ABC):
    """A real matrix that is known by its products. SciPy's solvers take it as it is."""

    shape: tuple[int, int]
    _symbol: str  # what errors call it

    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(np.float64, (rows, columns))

    @abstractmethod
    def _times(self, operand: Operand) -> Array:
        """This matrix times a non-empty operand of the right height, unchecked."""

    @abstractmethod
    def _transpose(self) -> "ImplicitMatrix": ...

    @abstractmethod
    def toarray(self) -> Array: ...

    def __matmul__(self, A: TallMatrixLike | LinearOperator) -> Any:
        if isinstance(A, LinearOperator):
            return super().dot(A)
        operand, is_vector = as_operand(A)
        if operand.shape[0] != self.shape[1]:
            raise ValueError(self._wrong_height(operand.shape[0]))
        out = self._unchecked(operand)
        if not np.isfinite(out).all():
            explain_non_finite(operand, 0)
        return out[:, 0] if is_vector else out

    def __rmatmul__(self, X: TallMatrixLike) -> Array:
        if is_dask_array(X):
            return (self.T @ X.T).T  # type: ignore[union-attr]
        is_kept = scipy.sparse.issparse(X) or type(X) is np.ndarray
        matrix: Any = X if is_kept else as_numbers("X", X)
        if matrix.ndim not in (1, 2) or matrix.shape[-1] != self.shape[0]:
            raise ValueError(
                f"X @ {self._symbol} needs a vector or a matrix X with {self.shape[0]:,} columns; "
                f"got shape {matrix.shape}."
            )
        operand, is_vector = as_operand(matrix.T, "X")
        out = self.T._unchecked(operand)
        if not np.isfinite(out).all():
            explain_non_finite(as_operand(matrix)[0], 0, "X")
        return out[:, 0] if is_vector else out.T

    def dot(self, A: TallMatrixLike | LinearOperator | float) -> Any:
        """The same as `self @ A`. With a number, it is the scaled operator, as in SciPy."""
        return super().dot(A) if np.isscalar(A) else self @ A

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        # In `sparse @ S`, SciPy makes S an array, and calls __rmatmul__ only if that gives a lone
        # object. It heeds none of NumPy's ways to defer, so it has to be told apart by name.
        caller = sys._getframe(1)
        is_sparse = caller.f_globals.get("__name__", "").startswith("scipy.sparse.")
        if is_sparse and caller.f_code.co_name in _SPARSE_PRODUCTS:
            return np.array(None)
        if copy is False:
            raise ValueError("A sketch is not stored, so it cannot be an array without a copy.")
        return np.asarray(self.toarray(), dtype)

    def _unchecked(self, operand: Operand) -> Array:
        count = operand.shape[1]
        check_size("The product", self.shape[0], count)
        with np.errstate(all="ignore"):
            return self._times(operand) if count else np.zeros((self.shape[0], 0))

    def _wrong_height(self, rows: int) -> str:
        return f"{self._symbol} @ A needs an A with {self.shape[1]:,} rows; A has {rows:,}."

    def _matmat(self, A: MatrixLike) -> Array:
        return self @ A

    def _adjoint(self) -> "ImplicitMatrix":
        return self.T


class Transposed(ImplicitMatrix):
    """Sᵀ, the n×r transpose of a sketch. Like S, it is never stored."""

    _symbol = "S.T"

    def __init__(self, sketch: Any) -> None:
        super().__init__(sketch.n, sketch.r)
        self._sketch = sketch

    def _times(self, operand: Operand) -> Array:
        return self._sketch._transposed_product(operand)

    def _transpose(self) -> ImplicitMatrix:
        return self._sketch

    def toarray(self) -> Array:
        """Sᵀ itself, as a dense n×r array."""
        return self._sketch.toarray().T

    def tocsr(self) -> scipy.sparse.csr_array:
        """Sᵀ itself, as a SciPy sparse array."""
        return self._sketch.tocsr().T.tocsr()

    def __repr__(self) -> str:
        return f"{self._sketch!r}.T"
