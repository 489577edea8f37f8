"""Matrices that are stored by columns, as Fortran-ordered arrays and DataFrames are."""

import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sketchkit.checks import Array

# Shorter columns are not worth compiling a kernel for, or listing one by one.
LEAST_COLUMN_BYTES = 2**17


@dataclass(frozen=True)
class Located:
    """Columns as the kernels in `tiles` take them: column c starts at base[offsets[c]]."""

    base: Array
    offsets: Array
    held: object  # owns the memory that the offsets point into


@dataclass(frozen=True)
class Columns:
    """Consecutive rows of a DataFrame, whose columns stay where pandas keeps them."""

    arrays: tuple[Array, ...]  # whole columns: contiguous, and of any real type
    addresses: Array  # of their first entries
    converted: tuple[int, ...]  # the columns that are not of the type of `base`
    base: Array  # one of the others
    rows: range

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.arrays)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: slice) -> "Columns":
        return replace(self, rows=self.rows[rows])

    def cut(self) -> list[Array]:
        return [array[self.rows.start : self.rows.stop] for array in self.arrays]

    def located(self) -> Located:
        """Columns of another type are converted, so ask for a few rows at a time."""
        addresses = self.addresses + self.rows.start * self.base.itemsize
        copies = np.empty((len(self.converted), len(self)), self.base.dtype)
        if self.converted:
            for copy, c in zip(copies, self.converted, strict=True):
                copy[:] = self.arrays[c][self.rows.start : self.rows.stop]
            addresses[list(self.converted)] = (
                copies.ctypes.data + np.arange(len(copies)) * copies.strides[0]
            )
        offsets = (addresses - self.base.ctypes.data) // self.base.itemsize
        return Located(self.base, offsets, (self, copies))


def from_arrays(arrays: list[Array]) -> Columns:
    """For contiguous, aligned vectors of one length."""
    dtype = np.float32 if all(array.dtype == np.float32 for array in arrays) else np.float64
    converted = tuple(c for c, array in enumerate(arrays) if array.dtype != dtype)
    base = next((array for array in arrays if array.dtype == dtype), np.empty(1, dtype)).view()
    base.flags.writeable = False
    addresses = np.array([array.ctypes.data for array in arrays], np.int64)
    return Columns(tuple(arrays), addresses, converted, base, range(len(arrays[0])))


def frame_columns(frame: Any) -> Columns | None:
    """A tall DataFrame of numbers, read in place. None for anything else."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(frame, pandas.DataFrame):
        return None
    if 8 * len(frame) < LEAST_COLUMN_BYTES or frame.shape[1] < 2:
        return None
    arrays = []
    for _, column in frame.items():
        if column.dtype.kind not in "biuf":
            return None
        is_plain = isinstance(column.dtype, np.dtype)
        array = column.to_numpy() if is_plain else column.to_numpy(np.float64, na_value=np.nan)
        if not (array.flags.c_contiguous and array.flags.aligned):
            return None
        arrays.append(array)
    return from_arrays(arrays)


def is_by_columns(operand: object) -> bool:
    """Whether `locate` takes it."""
    if not isinstance(operand, np.ndarray):
        return isinstance(operand, Columns)
    return (
        operand.dtype in (np.float64, np.float32)
        and operand.flags.aligned
        and operand.strides[0] == operand.itemsize
        and operand.strides[1] >= LEAST_COLUMN_BYTES
    )


def locate(operand: Array | Columns) -> Located:
    if isinstance(operand, Columns):
        return operand.located()
    base = operand[:, 0]
    base.flags.writeable = False
    gap = operand.strides[1] // operand.itemsize
    return Located(base, np.arange(operand.shape[1], dtype=np.int64) * gap, operand)
