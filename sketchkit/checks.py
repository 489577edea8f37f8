"""The types of array arguments, and checks that raise ValueError and quote the offending value."""

import difflib
import math
import sys
import warnings
from collections.abc import Collection
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray


class SparseMatrix(Protocol):
    """A SciPy sparse array or matrix, in any format."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def tocsr(self) -> Any: ...


class LazyArray(Protocol):
    """A Dask array, data frame or series, which is computed a block at a time."""

    def compute(self) -> Any: ...


Array: TypeAlias = NDArray[Any]
# Real numbers in memory: an array of any order and real type, nested lists, or a pandas object.
VectorLike: TypeAlias = ArrayLike
MatrixLike: TypeAlias = ArrayLike | SparseMatrix
# For what is read in passes, and so need not fit in memory.
TallMatrixLike: TypeAlias = MatrixLike | LazyArray


def warn(text: str) -> None:
    """Issue a UserWarning, on the line that called into this package."""
    frame, level, package = sys._getframe(), 1, Path(__file__).parent
    while frame.f_back and Path(frame.f_code.co_filename).is_relative_to(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def _describe_range(low: float, high: float) -> str:
    if low == -math.inf:
        return "" if high == math.inf else f" of at most {high:,}"
    return f" of at least {low:,}" if high == math.inf else f" from {low:,} to {high:,}"


def _quote(value: object) -> str:
    return repr(value.item() if isinstance(value, np.generic) else value)


def check_integer(name: str, value: Any, low: float = 0, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        allowed = _describe_range(low, high)
        raise ValueError(f"{name} must be a whole number{allowed}; got {_quote(value)}.")
    return int(value)


def check_real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high and math.isfinite(value)):
        allowed = _describe_range(low, high)
        raise ValueError(f"{name} must be a finite number{allowed}; got {_quote(value)}.")
    return float(value)


def check_name(what: str, value: Any, known: Collection[str]) -> str:
    if isinstance(value, str) and value in known:
        return value
    close = difflib.get_close_matches(str(value), list(known), n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"Unknown {what} {value!r}.{hint} Choose from: {', '.join(known)}.")


def _has_masked_row(rows: Collection[Any]) -> bool:
    return any(isinstance(row, np.ma.MaskedArray) for row in rows)


def _as_array(values: Any) -> Array:
    """Left to itself, pandas turns a missing category beside whole numbers into a huge integer."""
    pandas = sys.modules.get("pandas")
    is_frame = pandas is not None and isinstance(values, pandas.DataFrame)
    if not is_frame:
        return np.asarray(values)
    if all(isinstance(dtype, np.dtype) for dtype in values.dtypes):
        kinds = {dtype.kind for dtype in values.dtypes}
        is_mixed = {"b"} < kinds <= {*"biuf"}  # this would go through objects, slowly
        return values.to_numpy(np.float64) if is_mixed else np.asarray(values)
    if all(dtype.kind in "biuf" for dtype in values.dtypes):
        return values.to_numpy(np.float64, na_value=np.nan)
    return values.astype(object).to_numpy()


def _objects_as_floats(array: Array) -> Array:
    """pandas' NA and NaT become NaN, as None does. Anything else that is no number is located."""
    if pandas := sys.modules.get("pandas"):
        array = np.where(pandas.isna(array), np.nan, array)
    try:
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        for place, entry in np.ndenumerate(array):
            try:
                float(math.nan if entry is None else entry)
            except (TypeError, ValueError, OverflowError):
                where = ", ".join(
                    f"{a} {k}" for a, k in zip(("row", "column"), place, strict=False)
                )
                raise TypeError(f"{where or 'it'} is {entry!r:.40}") from None
        raise


def as_numbers(name: str, values: Any) -> Array:
    """`values` as a float64 or float32 array, not copied if it already is one.

    A missing entry becomes NaN. So does a masked one, whatever value it hides.
    """
    if scipy.sparse.issparse(values):
        values = values.toarray()
    try:
        array = _as_array(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
            array = np.where(values.mask, np.nan, array)
        elif array.ndim == 2 and isinstance(values, list | tuple) and _has_masked_row(values):
            array = np.where([np.ma.getmaskarray(row) for row in values], np.nan, array)
        if array.dtype == object:
            return _objects_as_floats(array)
        return array if array.dtype in (np.float64, np.float32) else array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}.") from None


def check_finite(name: str, array: Array, first_row: int = 0) -> None:
    """Name the first NaN or infinity. `first_row` is the offset of a block within its matrix."""
    with np.errstate(all="ignore"):
        if np.isfinite(array.sum()):  # one pass, and no mask as large as the array
            return
    places = np.argwhere(~np.isfinite(array))
    if len(places):
        place = places[0]
        column = f", column {place[1]}" if array.ndim == 2 else ""
        raise ValueError(f"{name} has {array[tuple(place)]} at row {first_row + place[0]}{column}.")


def check_weights(weights: Array, first_row: int = 0) -> None:
    check_finite("sample_weight", weights, first_row)
    if weights.min(initial=0.0) < 0:
        row = first_row + int(weights.argmin())
        raise ValueError(f"sample_weight is negative at row {row}: {weights.min()}.")


def dense_matrix(name: str, values: Any) -> Array:
    """`values` as a finite, non-empty, C-ordered float64 matrix. A vector becomes one column."""
    array = as_numbers(name, values)
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix; got shape {array.shape}.")
    if array.size == 0:
        missing = "rows" if len(array) == 0 else "columns"
        raise ValueError(f"{name} has no {missing}: its shape is {array.shape}.")
    check_finite(name, array)
    return np.ascontiguousarray(array, dtype=np.float64)
