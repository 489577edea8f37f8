"""What measuring a distortion needs to know about A alone, worked out once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from operator import matmul
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.analysis.shared.norms import Rows, dense_blocks, image_norms
from sketchkit.analysis.shared.proof import gram_widening, product_error, widening
from sketchkit.checks import Array, MatrixLike, check_real, dense_matrix
from sketchkit.kernels.threads import row_parts, run_parts, single_blas
from sketchkit.randomness import Stream
from sketchkit.solvers.rank import EPSILON, column_basis, triangular_factor

_BLOCK_ROWS = 4096
_GRAM_CONDITION = 1e4  # up to here AᵀA loses only four of sixteen digits
_REFINABLE_CONDITION = 1e11  # up to here a second pass wins them back, much sooner than QR
_FINE_ENTRIES = 1 << 18
_WHOLE_ENTRIES = 1 << 25  # the largest dense copy of A that a search may make
_COARSE_ROWS_A_COLUMN = 48
_LEWIS_STEPS = 3


def checked_matrix(name: str, values: Any) -> Any:
    """A finite float64 matrix: CSR if `values` is sparse, and a C-ordered array otherwise."""
    if not scipy.sparse.issparse(values) or values.ndim != 2 or 0 in values.shape:
        return dense_matrix(name, values)
    if values.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers: its type is {values.dtype}.")
    matrix = scipy.sparse.csr_array(values, dtype=np.float64)
    if not np.isfinite(matrix.data).all():
        entries = matrix.tocoo()
        at = np.argmin(np.isfinite(entries.data))
        place = f"row {entries.row[at]}, column {entries.col[at]}"
        raise ValueError(f"{name} has {entries.data[at]} at {place}.")
    return matrix


@dataclass(frozen=True)
class Outline:
    """Stand-ins for a tall matrix U with orthonormal columns, on which a search is cheap."""

    fine: Array  # all the non-zero rows of U, or a large weighted sample of them
    coarse: Array  # a few dozen weighted rows a column
    rounding: Array  # T such that the ℓp unit ball of UT is close to a sphere
    heavy: Array  # the rows of greatest Lewis weight
    whole: Callable[[], Array] | None = None  # makes U, where `fine` is a sample and U fits


class Subspace:
    """The column space of A under the ℓp norm.

    Pass one Subspace to `distortion` in place of A, to measure many sketches of the same matrix.

    Parameters
    ----------
    A : array_like or sparse matrix of shape (n, d)
        The matrix. It is not copied, so leave it unchanged.
    p : float, default 1
        The norm, from 1 to 2.

    Attributes
    ----------
    rank : int
        The number of independent columns, whatever their scales.
    basis : ndarray of shape (d, rank)
        `A @ basis` has orthonormal columns.
    """

    def __init__(self, A: MatrixLike, p: float = 1) -> None:
        self.p = check_real("p", p, 1, 2)
        self.A = checked_matrix("A", A)
        with single_blas:
            self.basis, self.null_space, self.rounding_error, self._gram = _orthonormalise(self.A)
        self.rank = self.basis.shape[1]

    def norms(self, directions: Array) -> Array:
        """‖Ax‖ₚ for each row x of `directions`."""
        return image_norms(self.A, directions, self.p)

    def random_directions(self, count: int, seed: int) -> Array:
        """Rows x for which Ax is uniform on the Euclidean unit sphere of the column space."""
        draws = Stream(seed, "directions").normal((count, self.rank))
        return draws / np.linalg.norm(draws, axis=1, keepdims=True) @ self.basis.T

    @cached_property
    def outline(self) -> Outline:
        return outline_of(self.A, self.basis, self.p)

    @cached_property
    def skew(self) -> float:
        """A proved bound on the ℓ₂ condition number of A @ basis, which rounding keeps from 1."""
        n = self.A.shape[0]
        if self._gram is not None:
            return gram_widening(self._gram, n, self.basis)
        computed = gram_widening(_gram_of(self.A, self.basis), n, np.eye(self.rank))
        return computed * widening(product_error(self.A, self.basis, 2), 2**-0.5 / computed)

    def coordinates(self, directions: Array) -> Array:
        """For each row x, the z with Ax = A @ basis @ z."""
        frame = np.hstack([self.basis, self.null_space])
        sizes = np.abs(frame).max(axis=1, keepdims=True)
        return np.linalg.solve(frame / sizes, directions.T / sizes)[: self.rank].T


def _orthonormalise(A: Any) -> tuple[Array, Array, float, Array | None]:
    """(basis, null space, relative error of A @ basis, AᵀA if the basis came from that alone).

    Rank and error are judged with columns of equal size.
    """
    d = A.shape[1]
    with np.errstate(all="ignore"):
        gram = (A.T @ A).toarray() if scipy.sparse.issparse(A) else A.T @ A
    sizes = np.sqrt(gram.diagonal())
    if np.all((sizes > 1e-100) & (sizes < 1e100)):
        cosines = gram / np.outer(sizes, sizes)
        values = np.linalg.eigvalsh(cosines)
        if values[0] * _REFINABLE_CONDITION > values[-1]:
            basis = _whitener(cosines) / sizes[:, None]
            if values[0] * _GRAM_CONDITION < values[-1]:
                basis, gram = basis @ _whitener(_gram_of(A, basis)), None
            return basis, np.empty((d, 0)), EPSILON / np.sqrt(values[0]), gram

    R = np.vstack([triangular_factor(block) for block in dense_blocks(A, _BLOCK_ROWS)])
    columns = column_basis(R, rows=A.shape[0])
    if columns.rank == 0:
        raise ValueError("A is all zeros, so it has no direction whose length could be measured.")
    basis = columns.transform * np.sign(columns.transform[list(columns.independent)].diagonal())
    lengths = np.hypot.reduce(R, axis=0, initial=0.0)
    spare = list(columns.dependent)
    units = np.where(lengths[spare] > 0, lengths[spare], 1.0)
    null_space = np.eye(d)[:, spare] / units - basis @ ((R @ basis).T @ (R[:, spare] / units))
    return basis, null_space, EPSILON * float(np.linalg.norm(basis * lengths[:, None], 2)), None


def _gram_of(A: Rows, basis: Array) -> Array:
    blocks = (block @ basis for block in dense_blocks(A, _BLOCK_ROWS))
    return np.sum([U.T @ U for U in blocks], axis=0)


def _whitener(gram: Array) -> Array:
    """The upper triangular T with Tᵀ · gram · T = I."""
    return np.linalg.inv(np.linalg.cholesky(gram)).T


def outline_of(A: Any, basis: Array, p: float) -> Outline:
    """The outline of U = A @ basis. Rows are sampled by Lewis weight (Cohen and Peng 2015)."""
    n, rank = A.shape[0], basis.shape[1]
    coarse_rows = max(256, _COARSE_ROWS_A_COLUMN * rank)
    fine_rows = max(_FINE_ENTRIES // rank, 4 * coarse_rows)
    if n > fine_rows:
        rows, scales = _sample(_leverages(A, basis) ** (p / 2), fine_rows, p, "fine")
        fine = (A[rows] @ basis) * scales
    else:
        fine = A @ basis
    squares = _squared_lengths(fine)
    if not (is_live := squares > 1e-60).all():
        fine, squares = fine[is_live], squares[is_live]
    for _ in range(_LEWIS_STEPS):
        rounding = _whitener((fine.T * squares ** (p / 2 - 1)) @ fine)
        squares = _squared_lengths(fine @ rounding)
    coarse = fine
    if len(fine) > 1.5 * coarse_rows:
        rows, scales = _sample(squares ** (p / 2), coarse_rows, p, "coarse")
        coarse = fine[rows] * scales
    whole = partial(matmul, A, basis) if fine_rows < n <= _WHOLE_ENTRIES // rank else None
    return Outline(fine, coarse, rounding, fine[largest(squares, 2 * rank)], whole)


def largest(values: Array, count: int) -> Array:
    """Where the `count` largest values are. Values equal but for rounding keep their order."""
    rounded = -values.astype(np.float32)
    if len(values) <= count:
        return np.argsort(rounded, kind="stable")
    contenders = np.flatnonzero(rounded <= np.partition(rounded, count)[count])
    return contenders[np.argsort(rounded[contenders], kind="stable")[:count]]


def _squared_lengths(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)


def _leverages(A: Any, basis: Array) -> Array:
    def measure(part: tuple[int, int]) -> list[Array]:
        return [_squared_lengths(block @ basis) for block in dense_blocks(A, _BLOCK_ROWS, *part)]

    parts = run_parts(measure, row_parts(A.shape[0], basis.size / 8, align=_BLOCK_ROWS))
    return np.concatenate([block for part in parts for block in part])


def _sample(scores: Array, count: int, p: float, purpose: str) -> tuple[Array, Array]:
    """About `count` rows, and the column of factors that keeps ‖Ux‖ₚᵖ unbiased."""
    chances = np.minimum(1.0, scores * (count / scores.sum()))
    rows = np.flatnonzero(Stream(0, "outline", purpose).uniform(len(scores)) < chances)
    return rows, chances[rows, None] ** (-1 / p)
