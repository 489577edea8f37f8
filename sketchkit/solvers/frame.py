"""Coordinates in which A's columns are nearly orthonormal, with a proof that they are.

Solvers work on Q = A·T. Where columns are nearly dependent, as powers of the year are, an ordinary
product leaves few digits of Q right, so there it is formed in twice the precision.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from scipy.linalg import lapack

from sketchkit.checks import Array
from sketchkit.solvers.columns import Columns
from sketchkit.solvers.rank import (
    EPSILON,
    ROUNDING_OF_DATA,
    column_basis,
    right_inverse,
    stacked_factor,
    triangular_factor,
)
from sketchkit.solvers.rows import OverRows, Rows, length, precise_product, product, summed

_DELICATE = 1e4  # a growth beyond which an ordinary product is not good enough


@dataclass(frozen=True)
class Frame:
    """Q = A·`transform` spans A's independent columns, and ‖Qy‖₂ ≥ `least`·‖y‖₂ is proved."""

    transform: Array  # d × rank
    dependent: tuple[int, ...]
    lengths: Array  # of A's columns
    least: float = 0.0
    # A·relations is what others leave of each dependent column, as a share of its length.
    relations: Array | None = field(default=None, repr=False)

    @property
    def rank(self) -> int:
        return self.transform.shape[1]

    @cached_property
    def independent(self) -> Array:
        return np.delete(np.arange(len(self.lengths)), self.dependent)

    @cached_property
    def growth(self) -> float:
        """How much larger than Q the terms of A·T are: about the condition number, units aside."""
        return length(self.lengths @ np.abs(self.transform))

    def coordinates(self, rows: Rows) -> Array:
        """Qᵀ of these rows."""
        if self.growth > _DELICATE:
            return rows.scaled(precise_product(self.transform.T, rows.A))
        return rows.scaled(product(self.transform.T, rows.A))

    @property
    def coordinate_error(self) -> float:
        """A bound on the 2-norm of the error in `coordinates`, whose columns are about 1 long."""
        terms = (len(self.lengths) + 2) * EPSILON
        return 2 * self.growth * (terms**2 if self.growth > _DELICATE else terms) + terms

    def columns(self, rows: Rows) -> Columns:
        return Columns(self.coordinates(rows))

    def proved(self, gram: Array, n: int) -> "Frame":
        """With `least` from the Gram matrix of the `coordinates` of n rows, less its rounding."""
        if not self.rank or not np.isfinite(gram).all():
            return replace(self, least=float(not self.rank))
        trace = float(gram.trace())
        lowest = np.linalg.eigvalsh(gram)[0] - (n + 8 * self.rank) * EPSILON * trace
        error = self.coordinate_error + 2 * EPSILON * math.sqrt(trace)
        return replace(self, least=max(math.sqrt(max(lowest, 0.0)) - error, 0.0))

    def spacing(self, x: Array, n: int) -> float:
        """The most that rounding x may add to the ℓ₁ norm of its residual."""
        return EPSILON * float(self.lengths @ np.abs(x)) * math.sqrt(n)

    def needs_precision(self, x: Array, n: int, p: float, loss: float) -> bool:
        """Whether ordinary residuals of x could spoil the first eleven digits of their loss."""
        terms = float(self.lengths @ np.abs(x)) * n ** max(1 / p - 0.5, 0.0)
        return (len(x) + 1) * EPSILON / 2 * terms > 1e-11 * loss


def find_frame(over_rows: OverRows, n: int, factor: Array | None = None) -> Frame:
    """The frame of n rows: one pass if A is well conditioned, and up to five if not.

    `factor` is the R of A = QR, if it is known, and it saves the first two.
    """
    if factor is None:
        with np.errstate(all="ignore"):
            if frame := frame_of_gram(summed(over_rows(_gram)), n):
                return frame
        factor = stacked_factor(over_rows(_factor))
    frame = _frame_of_factor(factor, n)
    if settled := _settle_rank(over_rows, frame, factor):
        return settled.proved(summed(over_rows(partial(_gram_in, settled))), n)
    # Householder's R is exact for columns that are each off by a small multiple of ndε.
    if 16 * n * len(frame.lengths) * EPSILON * frame.growth < 0.01:
        return replace(frame, least=0.98)
    return frame.proved(summed(over_rows(partial(_gram_in, frame))), n)


def frame_of_gram(gram: Array, n: int) -> Frame | None:
    """The frame from AᵀA, if A is so well conditioned that this loses nothing."""
    lengths = np.sqrt(gram.diagonal())
    if not (lengths.min() > 1e-100 and lengths.max() < 1e100):
        return None
    R, failed = lapack.dpotrf(gram)
    if failed:
        return None
    frame = Frame(right_inverse(R), (), lengths, 0.98)
    # Forming, factoring and inverting each move QᵀQ from I by at most ε·growth² a term.
    rounding = (n + 4 * len(gram) + 4) * EPSILON * frame.growth**2
    return frame if rounding < 0.01 else None


def column_lengths(rows: Rows) -> Array:
    A = _scaled_rows(rows)
    d, whole = A.shape[1], len(A) - len(A) % 64
    side_by_side, rest = A[:whole].reshape(-1, 64 * d), A[whole:]  # long rows vectorise
    with np.errstate(all="ignore"):
        squares = np.einsum("ij,ij->j", side_by_side, side_by_side).reshape(64, d).sum(axis=0)
        squares += np.einsum("ij,ij->j", rest, rest)
    is_safe = ((squares > 1e-250) & (squares < 1e250)).all()
    return np.sqrt(squares) if is_safe else np.hypot.reduce(A, axis=0, initial=0.0)


def _scaled_rows(rows: Rows) -> Array:
    return rows.scaled(rows.A.T).T


def _gram(rows: Rows) -> Array:
    A = _scaled_rows(rows)
    return np.dot(A.T, A)  # `@` keeps the GIL when its result is small


def _factor(rows: Rows) -> Array:
    return triangular_factor(_scaled_rows(rows))


def _gram_in(frame: Frame, rows: Rows) -> Array:
    Qt = frame.coordinates(rows)
    return np.dot(Qt, Qt.T)


def _frame_of_factor(factor: Array, n: int) -> Frame:
    basis, lengths = column_basis(factor, rows=n), np.hypot.reduce(factor, axis=0, initial=0.0)
    frame = Frame(basis.transform, basis.dependent, lengths)
    if not lengths[list(frame.dependent)].any():
        return frame
    return replace(frame, relations=_opening(frame, factor)[0][:, frame.rank :])


def _opening(frame: Frame, factor: Array) -> tuple[Array, Array]:
    """T and T⁻¹ such that A·T is Q beside what it leaves of each dependent column."""
    order = [*frame.independent, *frame.dependent]
    units = np.where(frame.lengths > 0, frame.lengths, 1.0)[order]
    square = triangular_factor(factor[:, order] / units)
    square[frame.rank :, frame.rank :] = np.eye(len(frame.dependent))
    back = np.argsort(order)
    return (right_inverse(square) / units[:, None])[back], (square * units)[:, back]


def _settle_rank(over_rows: OverRows, frame: Frame, factor: Array) -> Frame | None:
    """Tell columns that depend on others from those that only the rounding of a QR makes seem to.

    What the others leave of each doubtful column is formed precisely, and factored with them. That
    gives an R whose error does not grow with the number of rows. None means that `frame` was right.
    """
    if frame.relations is None:
        return None
    largest = np.abs(frame.lengths[:, None] * frame.relations).max(axis=0)
    left = np.sqrt(summed(over_rows(partial(_precise_squares, frame.relations))))
    if (left <= ROUNDING_OF_DATA * largest).all():
        return None
    opening, closing = _opening(frame, factor)
    return _frame_of_factor(
        stacked_factor(over_rows(partial(_precise_factor, opening))) @ closing, 1
    )


def _precise_squares(transform: Array, rows: Rows) -> Array:
    return np.square(rows.scaled(precise_product(transform.T, rows.A))).sum(axis=1)


def _precise_factor(transform: Array, rows: Rows) -> Array:
    return triangular_factor(rows.scaled(precise_product(transform.T, rows.A)).T)
