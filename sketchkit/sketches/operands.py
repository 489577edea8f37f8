"""The matrices that a sketch is applied to, read a tile at a time and never copied whole."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, as_numbers, check_finite
from sketchkit.kernels.lanes import WIDTH
from sketchkit.kernels.tiles import copy_to_rows
from sketchkit.sketches.columns import Columns, frame_columns, from_arrays, is_by_columns, locate

_KERNEL_TYPES = np.dtype(np.float64), np.dtype(np.float32)


@dataclass(frozen=True)
class SparseRows:
    """Consecutive rows of a CSR matrix. Unlike SciPy's slices, these share its memory."""

    pointers: Array  # where each row starts in the matrix that these rows were cut from
    columns: Array
    data: Array
    d: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), self.d

    def __len__(self) -> int:
        return len(self.pointers) - 1

    def __getitem__(self, rows: slice) -> "SparseRows":
        low, high, _ = rows.indices(len(self))
        held = slice(*(self.pointers[[low, high]] - self.pointers[0]))
        return SparseRows(
            self.pointers[low : high + 1], self.columns[held], self.data[held], self.d
        )

    def to_scipy(self) -> Any:
        arrays = self.data, self.columns, self.pointers - self.pointers[0]
        return scipy.sparse.csr_array(arrays, shape=self.shape)


Operand: TypeAlias = Array | SparseRows | Columns


def _sparse_rows(matrix: Any, name: str = "A") -> SparseRows:
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers: its type is {matrix.dtype}.")
    csr = matrix.tocsr()
    data = csr.data if csr.dtype == np.float32 else csr.data.astype(np.float64, copy=False)
    pointers, columns, data = map(read_only, (csr.indptr, csr.indices, data))
    return SparseRows(pointers, columns, data, csr.shape[1])[:]


def as_operand(values: Any, name: str = "A") -> tuple[Operand, bool]:
    """`values` with two dimensions, and whether it was a vector."""
    if (columns := frame_columns(values)) is not None:
        return columns, False
    is_sparse = scipy.sparse.issparse(values)
    if not is_sparse and not (type(values) is np.ndarray and values.dtype.kind in "biuf"):
        values = as_numbers(name, values)
    if values.ndim not in (1, 2):
        raise ValueError(f"{name} must be a matrix or a vector; got shape {values.shape}.")
    matrix = values.reshape((values.shape[0], 1)) if values.ndim == 1 else values
    return _sparse_rows(matrix, name) if is_sparse else matrix, values.ndim == 1


def take_columns(operand: Operand, columns: slice) -> Operand:
    if isinstance(operand, SparseRows):
        return _sparse_rows(operand.to_scipy()[:, columns])
    if isinstance(operand, Columns):
        return from_arrays(operand.cut()[columns])
    return operand[:, columns]


def take_rows(operand: Operand, rows: Array) -> Array:
    if isinstance(operand, SparseRows):
        return operand.to_scipy()[rows].toarray()
    if isinstance(operand, Columns):
        return np.stack([column[rows] for column in operand.cut()], axis=1, dtype=np.float64)
    return operand[rows]


def read_only(array: Array) -> Array:
    """Numba compiles apart for writable and read-only arrays; this way it sees one kind."""
    view = array.view()
    view.flags.writeable = False
    return view


def aligned_empty(rows: int, columns: int) -> Array:
    """A float64 matrix that starts on a cache line, so that no vector of eight straddles two."""
    raw = np.empty(rows * columns + 7)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + rows * columns].reshape(rows, columns)


def aligned_zeros(rows: int, columns: int) -> Array:
    out = aligned_empty(rows, columns)
    out.fill(0.0)
    return out


def is_tiled(operand: Operand) -> bool:
    """Whether kernels can read `operand` where it lies."""
    if not isinstance(operand, np.ndarray):
        return False
    return operand.flags.c_contiguous and operand.flags.aligned and operand.dtype in _KERNEL_TYPES


def dense_tile(tile: Operand, room: Array | None = None) -> Array:
    """A small piece of an operand as a read-only, C-ordered float32 or float64 array.

    If it has to be copied, it goes into `room`, should that have its shape.
    """
    if isinstance(tile, SparseRows):
        return dense_tile(tile.to_scipy().toarray())
    if isinstance(tile, np.ndarray) and is_tiled(tile):
        return read_only(tile)
    out = room if room is not None and room.shape == tile.shape else aligned_empty(*tile.shape)
    if is_by_columns(tile) and min(tile.shape) >= WIDTH:
        located = locate(tile)
        copy_to_rows(located.base, located.offsets, out)
    elif isinstance(tile, Columns):
        np.stack(tile.cut(), axis=1, out=out)
    else:
        out[...] = tile
    return read_only(out)


def explain_non_finite(operand: Operand, start: int, name: str = "A") -> None:
    """Raise the reason why a product with `operand` is not finite."""
    if isinstance(operand, Columns):
        operand = dense_tile(operand)
    if isinstance(operand, np.ndarray):
        check_finite(name, operand, start)
    else:
        entries = operand.to_scipy().tocoo()
        for k in np.flatnonzero(~np.isfinite(entries.data))[:1]:
            row = start + int(entries.row[k])
            raise ValueError(f"{name} has {entries.data[k]} at row {row}, column {entries.col[k]}.")
    largest = np.abs(operand.data if isinstance(operand, SparseRows) else operand).max()
    raise ValueError(
        f"The sketch of {name} overflows: {name} has entries of size {largest:.3g}. Rescale it."
    )
