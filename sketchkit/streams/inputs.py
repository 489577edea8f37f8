"""From whatever `fit` was given to a source of row blocks, with A and b kept paired."""

from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, as_numbers, check_weights, warn
from sketchkit.streams.lazy import is_lazy, lazy_source
from sketchkit.streams.sources import ArraySource, RowSource


def as_source(A: Any, b: Any = None, weights: Any = None, p: float = 1) -> RowSource:
    if isinstance(A, RowSource):
        if b is not None:
            raise ValueError("A row source carries its own response, so b must be left out.")
        if weights is not None and A.is_weighted:
            raise ValueError("This row source has weights, so sample_weight must be left out.")
        source = A
    elif b is None:
        raise ValueError("b is missing: give the response, one value for each row of A.")
    else:
        if is_lazy(weights):
            source, weights = lazy_source([A, b, weights], sliceable), None
        elif is_lazy(A) or is_lazy(b):
            source = lazy_source([A, b], sliceable, is_by_position=weights is not None)
        else:
            warn_of_other_order("A", A, "b", b)
            warn_of_other_order("A", A, "sample_weight", weights)
            source = ArraySource(sliceable("A", A), sliceable("b", b))
        source.columns, source.response_names = column_names(A), column_names(b)
    if weights is not None:
        source = source.with_weights(_checked_weights(weights, source.n))
    source.begin(p)
    return source


def column_names(table: Any) -> tuple[str, ...] | None:
    is_table = hasattr(table, "columns") and getattr(table, "ndim", 2) == 2
    return tuple(map(str, table.columns)) if is_table else None


def _checked_weights(given: Any, n: int) -> Array:
    weights = np.asarray(sliceable("sample_weight", given), dtype=np.float64)
    weights = np.full(n, weights) if weights.ndim == 0 else weights
    if weights.shape != (n,):
        raise ValueError(f"sample_weight must have shape {(n,)}; got {weights.shape}.")
    check_weights(weights)
    if not weights.any():
        raise ValueError("sample_weight is zero for every row; at least one must be positive.")
    return weights


def warn_of_other_order(name: str, values: Any, other_name: str, other: Any) -> None:
    """Rows are paired by position, which a pandas user may not expect."""
    labels: Any = getattr(values, "index", None)
    others: Any = getattr(other, "index", None)
    if not (hasattr(labels, "isin") and hasattr(others, "isin")) or labels.equals(others):
        return
    is_alike = len(labels) == len(others) and labels.nlevels == others.nlevels
    if is_alike and others.isin(labels).all():
        warn(
            f"{other_name} has the row labels of {name} in another order. Rows are paired by "
            f"position; to pair them by label, pass {other_name}.loc[{name}.index].",
        )


def sliceable(name: str, values: Any) -> Any:
    """`values` as something that slices by rows, without a copy of a large array."""
    if scipy.sparse.issparse(values):
        return values.tocsr() if values.ndim == 2 else values.toarray()
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return as_numbers(name, values) if isinstance(values, np.ma.MaskedArray) else values
    if hasattr(values, "to_numpy") and hasattr(values, "isna"):
        return _frame_values(name, values)
    return as_numbers(name, values)


def _frame_values(name: str, frame: Any) -> Array:
    kinds = frame.dtypes.items() if frame.ndim == 2 else [(frame.name, frame.dtype)]
    for column, dtype in kinds:
        if dtype.kind not in "biuf" and str(dtype) != "object":
            raise ValueError(f"{name} must hold real numbers, but column {column!r} is {dtype}.")
    if all(isinstance(dtype, np.dtype) for dtype in np.atleast_1d(frame.dtypes)):
        return as_numbers(name, frame)
    return frame.to_numpy(dtype=np.float64, na_value=np.nan)
