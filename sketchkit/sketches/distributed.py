"""Running block functions on Dask arrays and clusters. Dask is imported only when one is given."""

import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np

from sketchkit.kernels.threads import use_threads

Result = TypeVar("Result")

# Enough to keep a cluster busy, and few enough that their results fit in the caller's memory.
_TASKS_A_THREAD = 8


def is_dask_array(values: Any) -> bool:
    module = sys.modules.get("dask.array")
    return module is not None and isinstance(values, module.Array)


def with_known_shape(array: Any) -> Any:
    """Count the rows of an array that came from a filter or a data frame."""
    return array.copy().compute_chunk_sizes() if np.isnan(array.shape).any() else array


def row_chunks(*arrays: Any) -> list[tuple[Any, ...]]:
    """(first row, delayed block of each array) along the row chunks of the first Dask array."""
    import dask.array

    heights = next(array for array in arrays if is_dask_array(array)).chunks[0]
    blocks = []
    for array in arrays:
        chunks = (heights, *array.shape[1:])
        if is_dask_array(array):
            blocks.append(array.rechunk(chunks).to_delayed().ravel())
        else:
            blocks.append(dask.array.from_array(array, chunks, name=False).to_delayed().ravel())
    parts = zip(accumulate(heights, initial=0), *blocks, strict=False)
    return [part for part, height in zip(parts, heights, strict=True) if height]


def _on_one_thread(function: Callable[..., Result], *arguments: Any) -> Result:
    with use_threads(1):  # Dask already runs a task on each core
        return function(*arguments)


def compute_in_order(
    function: Callable[..., Result], parts: Sequence[tuple[Any, ...]], client: Any = None
) -> Iterator[Result]:
    """`function(*part)` for each part, on `client` or else on Dask's current scheduler.

    Tasks are pure, so the scheduler can rerun those of a lost worker, and results are read in
    order, so the answer does not depend on who computed what.
    """
    import dask
    from dask.system import CPU_COUNT

    cluster = client or current_client()
    threads = sum(cluster.nthreads().values()) if cluster else CPU_COUNT
    wave = _TASKS_A_THREAD * max(threads, 1)
    run = dask.delayed(_on_one_thread, pure=False)
    for first in range(0, len(parts), wave):
        tasks = [run(function, *part) for part in parts[first : first + wave]]
        yield from dask.compute(*tasks, scheduler=client)


def current_client() -> Any:
    module = sys.modules.get("distributed")
    try:
        return module and module.default_client()
    except ValueError:
        return None


def apply_to_dask(sketch: Any, array: Any) -> Any:
    """`sketch @ array` for a Dask array, as a NumPy array. Only the r×d shares are moved."""
    array = with_known_shape(array)
    if array.ndim not in (1, 2) or array.shape[0] != sketch.shape[1]:
        raise ValueError(
            f"The sketch is {sketch.shape[0]:,}×{sketch.shape[1]:,}, so it needs a vector or a "
            f"matrix of {sketch.shape[1]:,} rows; got shape {array.shape}."
        )
    parts = [(sketch, *part) for part in row_chunks(array)]
    return sum(compute_in_order(_share, parts))


def _share(sketch: Any, start: int, block: Any) -> Any:
    return sketch.apply(block, start=start)
