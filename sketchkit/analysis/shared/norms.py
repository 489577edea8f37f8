"""‖Ax‖ₚ for many x at once, a block of rows at a time."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
import scipy.sparse

from sketchkit.checks import Array
from sketchkit.kernels.powers import add_powers
from sketchkit.kernels.threads import row_parts, run_parts

Rows: TypeAlias = Array | scipy.sparse.csr_array  # a matrix that has been checked

_BLOCK_ENTRIES = 1 << 15  # a block of products stays in the second-level cache


def dense_blocks(A: Rows, rows: int, start: int = 0, stop: int | None = None) -> Iterator[Array]:
    """Consecutive blocks of A[start:stop]. A sparse matrix is made dense one block at a time."""
    stop = A.shape[0] if stop is None else stop
    for first in range(start, stop, rows):
        block = A[first : min(first + rows, stop)]
        yield block if isinstance(block, np.ndarray) else block.toarray()


def image_norms(A: Rows, directions: Array, p: float) -> Array:
    """‖Ax‖ₚ for each row x of `directions`."""
    count, d = directions.shape
    rows = max(128, _BLOCK_ENTRIES // max(count, d))

    def powers(part: tuple[int, int]) -> Array:
        totals = np.zeros(count)
        for block in dense_blocks(A, rows, *part):
            add_powers(directions @ block.T, float(p), totals)
        return totals

    parts = row_parts(A.shape[0], work_per_row=count * d / 32, align=rows)
    return np.sum(run_parts(powers, parts), axis=0) ** (1 / p)
