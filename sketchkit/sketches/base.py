"""What every sketch offers. A family supplies `info`, `_add_product` and `_work_per_row`."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from sketchkit.checks import Array, MatrixLike, TallMatrixLike, check_integer, check_real
from sketchkit.kernels.lanes import WIDTH
from sketchkit.kernels.threads import MAX_PARTS, row_parts, run_parts, single_blas, thread_count
from sketchkit.options import resolve_options
from sketchkit.randomness import Seed, Stream, resolve_seed
from sketchkit.sketches.distributed import apply_to_dask, is_dask_array
from sketchkit.sketches.info import SketchInfo
from sketchkit.sketches.operands import (
    Operand,
    SparseRows,
    aligned_zeros,
    as_operand,
    dense_tile,
    explain_non_finite,
)
from sketchkit.sketches.operator import MAX_ENTRIES as MAX_ENTRIES
from sketchkit.sketches.operator import ImplicitMatrix, Transposed, check_size

MAX_ROWS = 2**31 - 1
MAX_COLUMNS = 2**48
_BATCH_BYTES = 2**22  # the cache-sized pieces that every family works in
_ENTRIES_A_SLAB = 2**17  # of the columns of S that are written out at once
_LEAST_WORK_AN_OUTPUT_ENTRY = 16  # a part must earn the output that it has to clear and add


@dataclass(frozen=True)
class Estimate:
    """The rough price of S @ A for a dense A, for refusing sizes before any work is done."""

    work: float  # in units of about a nanosecond of one core
    memory: float  # bytes, beyond A itself


class TooFewRowsError(ValueError):
    """The family cannot be built with so small an r."""


class Sketch(ImplicitMatrix):
    """A random r×n matrix S that is never stored: its columns are recomputed from the seed.

    Get one from `make_sketch` or `compose`. It multiplies like an array, on either side: `S @ A`,
    `S.dot(A)`, `S.T @ Y`, `X @ S.T` and `Y @ S`. The other factor may be an array of any real type
    and layout, a vector, a SciPy sparse matrix, a DataFrame or a Dask array, and the product is a
    dense float64 array. S is also a SciPy `LinearOperator`, and `np.asarray(S)` writes it out.

    Attributes
    ----------
    r, n : int
        The rows and columns of S, which are also its `shape`.
    d : int or None
        The columns of A that it was sized for.
    p : float
        The norm that it was drawn for.
    seed : int
        The seed that was given or drawn. `repr(S)` is a call that makes the same matrix again.
    options : dict
        Every setting of the family, with automatic ones worked out.
    info : SketchInfo
        The family's recipe, promise, cost and source.
    T : LinearOperator
        The transpose, which is not stored either.

    Notes
    -----
    A NaN, an infinity or a missing entry that reaches the product raises a `ValueError` that names
    its row and column. A product has the same bits on any number of threads.

    With a pandas object on the left, pandas does the multiplying, and writes S out for it. Use
    `frame.to_numpy() @ S.T` where S is large.

    Examples
    --------
    >>> from sketchkit import make_sketch
    >>> S = make_sketch("countsketch", r=4, n=100)
    >>> X = np.ones((3, 100))
    >>> np.array_equal(X @ S.T, X @ S.toarray().T)
    True
    """

    info: ClassVar[SketchInfo]
    _symbol = "S"
    _alignment = 1  # threads split the columns of S at multiples of this

    def __init__(
        self,
        *,
        r: int,
        n: int,
        d: int | None = None,
        seed: Seed = 0,
        p: float | None = None,
        **options: Any,
    ) -> None:
        self.r = check_integer("r", r, 1, MAX_ROWS)
        self.n = check_integer("n", n, 1, MAX_COLUMNS)
        super().__init__(self.r, self.n)
        self.d = None if d is None else check_integer("d", d, 1)
        self.seed = resolve_seed(seed)
        self.p = 1.0 if p is None else check_real("p", p, 1)
        self.options = resolve_options(self.info.name, self.info.options, options)
        self._configure()

    def _configure(self) -> None:
        """Work out automatic options and refuse impossible ones. It must allocate nothing large."""

    @abstractmethod
    def _add_product(self, block: Operand, start: int, out: Array) -> None:
        """Add S[:, start : start + len(block)] @ block to `out`."""

    @abstractmethod
    def _work_per_row(self, d: float) -> float:
        """The work for a row of A with d non-zeros, in the units of `Estimate`."""

    def _scratch_entries(self, d: int) -> int:
        """The floats that one thread needs beside its share of the output."""
        return self.r * (d + -d % WIDTH)

    def _fill_transposed(self, Y: Operand, start: int, out: Array) -> None:
        """Set `out` to S[:, start : start + len(out)].T @ Y. A family may know a faster way."""
        factor = Y.to_scipy() if isinstance(Y, SparseRows) else dense_tile(Y)
        step = max(64, _ENTRIES_A_SLAB // self.r)
        for low in range(0, len(out), step):
            high = min(low + step, len(out))
            out[low:high] = self._columns(start + low, start + high).T @ factor

    @property
    def parts(self) -> Mapping[str, slice]:
        """The rows of each part of a two-part embedding, or each level of a multi-level one."""
        return {"all rows": slice(0, self.r)}

    def __matmul__(self, A: TallMatrixLike | LinearOperator) -> Any:
        return apply_to_dask(self, A) if is_dask_array(A) else super().__matmul__(A)

    def apply(self, block: MatrixLike, start: int = 0) -> Array:
        """The share of S @ A that comes from some consecutive rows of A.

        Parameters
        ----------
        block : array, sparse matrix or DataFrame of shape (m, d) or (m,)
            The rows `start` to `start + m` of A.
        start : int
            Where they stand in A.

        Returns
        -------
        ndarray of shape (r, d) or (r,)
            The shares of blocks that cover A add up to S @ A, in any order and on any machine.
        """
        operand, is_vector = as_operand(block)
        start = check_integer("start", start)
        if start + operand.shape[0] > self.n:
            raise ValueError(
                f"A block of {operand.shape[0]:,} rows at start={start} runs past n = {self.n:,}."
            )
        return self._share(operand, start, is_vector)

    def toarray(self) -> Array:
        """S itself, as a dense r×n array."""
        self._check_size("S", self.n)
        return self._columns(0, self.n)

    def tocsr(self) -> scipy.sparse.csr_array:
        """S itself, as a SciPy sparse array. It is small where `info.is_hashed`."""
        rows, columns, values = self.entries()
        return scipy.sparse.csr_array((values, (rows, columns)), shape=self.shape)

    def entries(self, start: int = 0, stop: int | None = None) -> tuple[Array, Array, Array]:
        """The rows, columns and values of the non-zeros in S[:, start:stop], column by column.

        Parameters
        ----------
        start, stop : int, optional
            The columns of S; by default all.

        Returns
        -------
        rows, columns, values : ndarray
            One entry for each non-zero. Columns count from the first of S, not from `start`.
        """
        start, stop = self._check_range(start, stop)
        self._check_size("That part of S", stop - start)
        transposed = self._columns(start, stop).T
        columns, rows = np.nonzero(transposed)
        return rows, columns + start, transposed[columns, rows]

    def estimate(self, d: int) -> Estimate:
        """What S @ A would take for a dense A.

        Parameters
        ----------
        d : int
            The columns of A.

        Returns
        -------
        Estimate
            Roughly, its `work` in nanoseconds of one core, and its `memory` in bytes beyond A.
        """
        parts = len(self._split(0, self.n, d, d))
        entries = parts * self.r * d + min(parts, thread_count()) * self._scratch_entries(d)
        return Estimate(self.n * self._work_per_row(d) + 4 * entries, 8.0 * entries + _BATCH_BYTES)

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        return f"make_sketch({self.info.name!r}, {settings})"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self._arguments()), ()

    def _arguments(self) -> dict[str, Any]:
        sizes = {"r": self.r, "n": self.n, "d": self.d, "seed": self.seed, "p": self.p}
        return sizes | self.options

    def _stream(self, *purpose: str | int) -> Stream:
        return Stream(self.seed, "sketch", self.info.name, *purpose)

    def _require_rows(self, least: int, reason: str) -> None:
        if self.r < least:
            raise TooFewRowsError(
                f"The least r for {self.info.name} is {least:,}, {reason}; got r = {self.r:,}."
            )

    def _require_stable_law(self) -> None:
        if self.p > 2:
            raise ValueError(
                f"{self.info.name} draws p-stable numbers, which exist only for p up to 2; "
                f"got p = {self.p:g}."
            )

    def _check_range(self, start: int, stop: int | None) -> tuple[int, int]:
        start = check_integer("start", start, 0, self.n)
        return start, self.n if stop is None else check_integer("stop", stop, start, self.n)

    def _check_size(self, what: str, columns: int) -> None:
        check_size(what, self.r, columns)

    def _columns(self, start: int, stop: int) -> Array:
        """S[:, start:stop]."""
        out = np.empty((self.r, stop - start))
        for first in range(start, stop, 256):
            identity = np.eye(min(256, stop - first))
            out[:, first - start : first - start + len(identity)] = self.apply(identity, first)
        return out

    def _split(self, start: int, count: int, d: int, non_zeros: float) -> list[tuple[int, int]]:
        """Ranges of a block's rows, one for each task. They depend on the problem alone."""
        work = self._work_per_row(non_zeros)
        most = min(MAX_PARTS, math.ceil(count * work / (_LEAST_WORK_AN_OUTPUT_ENTRY * self.r * d)))
        lead = start % self._alignment
        parts = row_parts(lead + count, work, align=self._alignment, most=most)
        return [(max(low - lead, 0), high - lead) for low, high in parts]

    def _product(self, operand: Operand, start: int) -> Array:
        count, d = operand.shape
        non_zeros = operand.data.size / count if isinstance(operand, SparseRows) else d

        def share(part: tuple[int, int]) -> Array:
            out = aligned_zeros(self.r, d)
            with np.errstate(all="ignore"):
                self._add_product(operand[part[0] : part[1]], start + part[0], out)
            return out

        total, *others = run_parts(share, self._split(start, count, d, non_zeros))
        for other in others:
            total += other
        return total

    def _times(self, operand: Operand) -> Array:
        return self._product(operand, 0)

    def _wrong_height(self, rows: int) -> str:
        return (
            f"This sketch is for n = {self.n:,} rows; A has {rows:,}. "
            "For some of the rows, use apply(block, start=…)."
        )

    def _transpose(self) -> Transposed:
        return Transposed(self)

    def _transposed_product(self, Y: Operand) -> Array:
        out = np.empty((self.n, Y.shape[1]))

        def fill(part: tuple[int, int]) -> None:
            with np.errstate(all="ignore"):
                self._fill_transposed(Y, part[0], out[part[0] : part[1]])

        with single_blas:
            run_parts(
                fill, row_parts(self.n, self._work_per_row(Y.shape[1]), align=self._alignment)
            )
        return out

    def _share(self, operand: Operand, start: int, is_vector: bool) -> Array:
        count, d = operand.shape
        self._check_size("S @ A", d)
        with np.errstate(all="ignore"):
            out = self._product(operand, start) if count and d else np.zeros((self.r, d))
        if not np.isfinite(out).all():
            explain_non_finite(operand, start)
        return out[:, 0] if is_vector else out
