"""The randomized singular value decomposition."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, MatrixLike, as_numbers, check_integer
from sketchkit.randomness import Seed
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.catalogue import make_sketch
from sketchkit.sketches.operands import as_operand, explain_non_finite

# Cholesky squares the condition number, and two rounds of it are as good as Householder's QR
# while that square is well under 1/ε.
_MOST_CHOLESKY_CONDITION = 1e6


class Svd(NamedTuple):
    """A rank-k approximation `(U * s) @ Vt` of an n×d matrix. It unpacks as `U, s, Vt`.

    Attributes
    ----------
    U : ndarray of shape (n, k)
        Orthonormal columns. The largest entry of each is positive.
    s : ndarray of shape (k,)
        Singular values, largest first. None exceeds the true one, but for rounding.
    Vt : ndarray of shape (k, d)
        Orthonormal rows.
    """

    U: Array
    s: Array
    Vt: Array


def randomized_svd(
    A: MatrixLike,
    k: int,
    *,
    sketch: str | Sketch = "gaussian",
    oversampling: int | None = None,
    power_iterations: int | None = None,
    seed: Seed = 0,
    **options: Any,
) -> Svd:
    """The k leading singular values and vectors of A, approximately, from a sketch of its rows.

    The rows of `S @ A` nearly span the leading right singular vectors. A is projected on their
    span, and that thin matrix is decomposed exactly.

    Parameters
    ----------
    A : array, sparse matrix or DataFrame of shape (n, d)
        Sparse input stays sparse. It is not centred, so this is PCA only if A's columns are.
    k : int
        The rank, from 1 to min(n, d).
    sketch : str or Sketch, default "gaussian"
        A key of `SKETCHES`, or a sketch with n columns and at least k rows. A sketch brings its own
        size and seed, so `oversampling` and `seed` then have no effect.
    oversampling : int, optional
        How many rows the sketch has beyond k. By default 10 if k is under a tenth of min(n, d), and
        else 14.
    power_iterations : int, optional
        Each reads A twice more, and helps where the singular values fall slowly. By default 5 if k
        is under a tenth of min(n, d), and else 3.
    seed : int, numpy.random.Generator or None, default 0
        As for `make_sketch`.
    **options
        The settings of a sketch given by name, such as `s` for "osnap". `p` is 2 unless given.

    Returns
    -------
    Svd
        `U`, `s` and `Vt`: float32 if A is, and else float64.

    Notes
    -----
    With a Gaussian sketch, oversampling m ≥ 2 and no power iteration, the expected squared
    Frobenius error of the projection is at most 1 + k/(m − 1) times that of the best rank k.
    Sparse sketches and sampling can miss a direction when they have so few rows: give them more
    oversampling, or at least one power iteration.

    An iteration multiplies by AᵀA − αI, with α half the least squared singular value seen in the
    span. The shift speeds it up, so that 5 iterations do about as well as 7 plain ones.

    For k above about a quarter of min(n, d), `numpy.linalg.svd` is as fast, and exact. For singular
    vectors to full precision, use `scipy.sparse.linalg.svds`.

    References
    ----------
    Halko, Martinsson and Tropp (2011), Finding structure with randomness, SIAM Review 53(2):
    Algorithms 4.4 and 5.1, applied to Aᵀ, and Theorem 10.5.

    Feng, Yu, Xie and Tang (2024), Algorithm 1043: faster randomized SVD with dynamic shifts, ACM
    Transactions on Mathematical Software 50(2).

    Examples
    --------
    >>> A = np.outer(np.arange(100.0), np.ones(30))
    >>> U, s, Vt = randomized_svd(A, 1)
    >>> np.allclose((U * s) @ Vt, A)
    True
    """
    matrix = _as_matrix(A)
    k = check_integer("k", k, 1, min(matrix.shape))
    is_low_rank = 10 * k < min(matrix.shape)
    if oversampling is None:
        oversampling = 10 if is_low_rank else 14
    r = k + check_integer("oversampling", oversampling)
    if power_iterations is None:
        power_iterations = 5 if is_low_rank else 3
    power_iterations = check_integer("power_iterations", power_iterations)
    if not isinstance(sketch, Sketch):
        n, d = matrix.shape
        sketch = make_sketch(sketch, r=r, n=n, d=d, seed=seed, **{"p": 2} | options)
    elif options:
        raise ValueError(f"{', '.join(options)} cannot be set on a sketch that is already made.")
    elif sketch.r < k:
        raise ValueError(f"Rank k = {k:,} needs a sketch of at least k rows; got r = {sketch.r:,}.")

    with np.errstate(all="ignore"):
        rows = sketch @ matrix
        for _ in range(power_iterations):
            rows = _iterate(_basis(rows, matrix)[0], matrix)
        right, _ = _basis(rows, matrix, rounds=2)
        projected = right @ matrix.T
        left, _ = _basis(projected, matrix, rounds=2)
    inner_left, s, inner_right = np.linalg.svd(left @ projected.T, full_matrices=False)
    Ut, Vt = inner_left[:, :k].T @ left, inner_right[:k] @ right
    signs = np.sign(np.take_along_axis(Ut, np.abs(Ut).argmax(axis=1)[:, None], axis=1))
    return Svd((signs * Ut).T, s[:k], signs * Vt)


def _as_matrix(A: Any) -> Any:
    """A in float32 or float64, in a form that BLAS or SciPy multiplies without a copy."""
    is_sparse = scipy.sparse.issparse(A)
    matrix = A if is_sparse else as_numbers("A", A)
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise ValueError(f"A must be a matrix with rows and columns; got shape {matrix.shape}.")
    if is_sparse:
        matrix = scipy.sparse.csr_array(matrix)
        data = as_numbers("A", matrix.data)
        return scipy.sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
    return matrix if matrix.flags.forc else np.ascontiguousarray(matrix)


def _iterate(right: Array, A: Any) -> Array:
    """Rows with the span of right (AᵀA − αI), kept apart halfway so that small ones survive."""
    left, whitener = _basis(right @ A.T, A)
    rows = left @ A
    if whitener is not None:
        shift = 0.5 / np.linalg.eigvalsh(whitener @ whitener.T)[-1]
        rows -= (shift * whitener).astype(A.dtype) @ right
    return rows


def _basis(rows: Array, A: Any, rounds: int = 1) -> tuple[Array, Array | None]:
    """Rows in A's type that span at least what these do, and the last round's factor, if known.

    They are orthonormal roughly after one round, and fully after two. Cholesky's QR is all matrix
    products, and so several times as fast as Householder's.
    """
    rows, whitener = rows.astype(np.float64, copy=False), None
    for _ in range(rounds):
        whitener = _whitener(rows @ rows.T)
        if whitener is None:
            if not np.isfinite(rows).all():  # a sketch that samples may not have met the cause
                explain_non_finite(as_operand(A)[0], 0)
            rows = np.linalg.qr(rows.T)[0].T
            break
        rows = whitener @ rows if rows.flags.c_contiguous else (rows.T @ whitener.T).T
    return rows.astype(A.dtype, copy=False), whitener


def _whitener(gram: Array) -> Array | None:
    """The inverse of the Cholesky factor of `gram`, or None if it cannot be trusted."""
    lengths = np.sqrt(gram.diagonal())
    if np.all((lengths > 1e-140) & (lengths < 1e140)):
        with suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(np.linalg.cholesky(gram / lengths / lengths[:, None]))
            if np.linalg.norm(inverse) * np.sqrt(len(gram)) < _MOST_CHOLESKY_CONDITION:
                return inverse / lengths
    return None
