"""Rows of a regression, and the arithmetic on them whose rounding errors have known bounds."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.lanes import WIDTH
from sketchkit.kernels.precise import RUN, add_products, add_weighted_rows
from sketchkit.kernels.row_passes import TILE, fill_residuals, multiply_rows
from sketchkit.solvers.rank import EPSILON

FEW_ROWS = 64  # so few are not worth compiling a kernel for
_KERNEL_ROWS, _KERNEL_COLUMNS = 2000, 256


def kernel_ready(values: Array) -> Array:
    """C-ordered, float64 and read-only: one array type, so that each kernel compiles once."""
    view = np.ascontiguousarray(values, dtype=np.float64).view()
    view.flags.writeable = False
    return view


def depths_of(factors: Array) -> Array:
    """Where the zeros at the end of each row begin."""
    return (factors.shape[-1] - (factors[..., ::-1] != 0).argmax(axis=-1)) * factors.any(axis=-1)


def product(factors: Array, A: Array) -> Array:
    """factors·Aᵀ. BLAS is slow to transpose a narrow A, and does not skip a triangle of zeros."""
    n, d = A.shape
    if n < _KERNEL_ROWS or d > _KERNEL_COLUMNS or not len(factors):
        return factors @ A.T
    out, whole = np.empty((len(factors), n)), n - n % TILE
    tile = np.empty((d, TILE))
    multiply_rows(kernel_ready(factors), depths_of(factors), kernel_ready(A), out, tile)
    out[:, whole:] = factors @ A[whole:].T
    return out


def precise_product(factors: Array, A: Array, start: Array | None = None) -> Array:
    """start + factors·Aᵀ, off by at most ε of its size and (dε)² of the size of its terms."""
    out = np.zeros((len(factors), len(A))) if start is None else np.array(start, order="C")
    add_products(kernel_ready(A), kernel_ready(factors), out, np.empty((A.shape[1] + 2, 136)))
    return out


@dataclass(frozen=True)
class Sums:
    """uᵀ[A b] is `high` + `low`, give or take `error`."""

    high: Array
    low: Array
    error: Array

    @classmethod
    def of(cls, u: Array, *matrices: Array) -> "Sums":
        """uᵀ times the matrices side by side, in twice the usual precision."""
        u = kernel_ready(u)
        high, low, size = np.hstack([_weighted_rows(u, kernel_ready(X)) for X in matrices])
        return cls(high, low, _rounding(len(u)) * size)

    @classmethod
    def of_lanes(cls, lanes: Array, n: int) -> "Sums":
        """From a kernel's high words, low words and sizes for n rows, with WIDTH for a column."""
        lanes = lanes.reshape(3, -1, WIDTH).swapaxes(1, 2)
        sums = cls.of(np.ones(2 * WIDTH), lanes[:2].reshape(2 * WIDTH, -1))
        return cls(sums.high, sums.low, sums.error + _rounding(n) * lanes[2].sum(axis=0))

    @classmethod
    def rough(cls, u: Array, *matrices: Array) -> "Sums":
        """The same in the usual precision."""
        X = np.hstack(matrices)
        return cls(u @ X, np.zeros(X.shape[1]), len(u) * EPSILON * (np.abs(u) @ np.abs(X)))

    @classmethod
    def total(cls, parts: Sequence["Sums"]) -> "Sums":
        if len(parts) == 1:
            return parts[0]
        words = np.array([word for part in parts for word in (part.high, part.low)])
        sums = cls.of(np.ones(len(words)), words)
        return cls(sums.high, sums.low, sums.error + sum(part.error for part in parts))


def _rounding(n: int) -> float:
    """Of a precise sum of n terms, as a share of the sum of their sizes."""
    return (2 * RUN**2 + n / 8) * EPSILON**2


def _weighted_rows(u: Array, X: Array) -> Array:
    n, d = X.shape
    if d == 1 and n > RUN * WIDTH:  # one lane for every eighth row, and then their sum
        lanes, whole = np.zeros((3, WIDTH)), n - n % WIDTH
        add_weighted_rows(X, u[:whole], lanes, True)
        words = np.concatenate([lanes[0], lanes[1], X[whole:, 0]])[:, None]
        sums = _weighted_rows(
            kernel_ready(np.append(np.ones(2 * WIDTH), u[whole:])), kernel_ready(words)
        )
        sums[2] += lanes[2].sum()
        return sums
    sums, safe = np.zeros((3, d + -d % WIDTH)), max(n - WIDTH, 0)
    add_weighted_rows(X, u[:safe], sums, False)
    tail = np.zeros((2 * WIDTH, d))  # a load from the last rows would run past the end of X
    tail[: n - safe] = X[safe:]
    add_weighted_rows(kernel_ready(tail), u[safe:], sums, False)
    return sums[:, :d]


@dataclass(frozen=True)
class Rows:
    """Rows of A and of the responses B, as `kernel_ready` leaves them.

    Row i counts as scalesᵢ times itself. The product is never stored, for rounding it would be
    another problem, and where columns are nearly dependent, one with another optimum.
    """

    A: Array
    B: Array
    scales: Array | None = None
    start: int = 0  # the number of the first row, in the whole problem

    def __len__(self) -> int:
        return self.A.shape[0]

    def scaled(self, values: Array) -> Array:
        """Values whose last axis runs over the rows, times the scales."""
        return values if self.scales is None else values * self.scales

    def take(self, positions: Array, response: int) -> "Rows":
        A, b = self.A.take(positions, axis=0), self.B[positions, response]
        return one_response(A, b, None if self.scales is None else self.scales[positions])

    def dense(self) -> Array:
        return self.A

    def residual(self, response: int, x: Array, precise: bool = False) -> Array:
        """b − Ax, scaled."""
        if precise:
            out = precise_product(-x[None], self.A, self.B[None, :, response])[0]
        elif len(self) <= FEW_ROWS:
            out = self.B[:, response] - self.A @ x
        else:
            out = np.empty(len(self))
            fill_residuals(self.A, self.B, response, np.array(x), out)
        return self.scaled(out)

    def sums(self, response: int, u: Array, precise: bool = True) -> Sums:
        """uᵀ[A b], for the scaled rows and a u that may be off by a relative ε."""
        add_up = Sums.of if precise else Sums.rough
        return add_up(self.scaled(u), self.A, self.B[:, response : response + 1])


def one_response(A: Array, b: Array, scales: Array | None = None) -> Rows:
    return Rows(kernel_ready(A), kernel_ready(b)[:, None], scales)


def stack_rows(parts: Sequence[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    A, B = np.vstack([part.A for part in parts]), np.vstack([part.B for part in parts])
    scales = [part.scales for part in parts if part.scales is not None]
    return Rows(kernel_ready(A), kernel_ready(B), np.concatenate(scales) if scales else None)


# One pass: the results of a task on each block of rows.
OverRows: TypeAlias = Callable[[Callable[[Any], Any]], Iterable[Any]]


def over(rows: Rows) -> OverRows:
    return lambda task: [task(rows)]


def summed(blocks: Iterable[Array]) -> Array:
    return reduce(np.add, blocks)


def length(values: Array) -> float:
    """‖values‖₂, at any scale."""
    with np.errstate(all="ignore"):
        squares = float(values @ values)
    return (
        math.sqrt(squares)
        if 1e-250 < squares < 1e250
        else float(np.hypot.reduce(values, 0, initial=0.0))
    )
