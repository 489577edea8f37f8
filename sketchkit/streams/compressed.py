"""Holding a source whole, in sparse form, where it has many columns and few non-zeros a row."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.checks import Array
from sketchkit.solvers.rows import kernel_ready
from sketchkit.solvers.sparse import DENSE_SHARE, SparseRows
from sketchkit.streams.sources import Block, Result, RowSource

_LEAST_COLUMNS, _LEAST_ROWS = 32, 2000
_MOST_HELD = 1 << 26  # numbers, with the solver's own, for a source that is not in memory


@dataclass(frozen=True)
class SparseBlock(SparseRows, Block):
    """All the rows of a source, which were found finite."""

    def require_finite(self) -> None:
        pass


class HeldSource(RowSource):
    """The rows of another source as one block, for the steps that can take a sparse one."""

    def __init__(self, source: RowSource, block: SparseBlock) -> None:
        super().__init__(source.n, source.d, source.responses, source.columns)
        self.response_names, self.in_memory, self.block = source.response_names, True, block

    def at_once(self) -> Block:
        return self.block

    def map(self, task: Callable[[Block], Result]) -> Iterator[Result]:
        return self._map(task)

    def _map(self, task: Callable[[Block], Result]) -> Iterator[Result]:
        yield task(self.block)


def is_compressible(source: RowSource) -> bool:
    if source.d < _LEAST_COLUMNS or source.n < _LEAST_ROWS:
        return False
    if (shares := source.nonzero_shares()) is None:
        return False
    cost = np.where(shares > DENSE_SHARE, 1.0, 3 * shares).sum()  # of a row, in dense entries
    return cost <= source.d / 3 and (source.in_memory or source.n * (cost + 16) <= _MOST_HELD)


def compressed(source: RowSource) -> HeldSource | None:
    """None if an entry is not finite."""
    if given := source.sparse_rows():
        A, B = given
        A = scipy.sparse.csr_array(A, dtype=np.float64)
        if not A.has_canonical_format:
            A = A.copy()  # the caller's may not be touched
            A.sum_duplicates()
        rest = source.weighed(Block.of(0, np.empty((source.n, 0)), B))
        B, scales = rest.B, rest.scales
    else:
        As, Bs, weights = zip(*source.map(_compress), strict=True)
        A, B = scipy.sparse.vstack(As, format="csr"), kernel_ready(np.vstack(Bs))
        scales = np.concatenate(weights) if source.is_weighted else None
    if not np.isfinite(A.data.sum() + B.sum()):
        return None  # an ordinary pass will name the row
    return HeldSource(source, SparseBlock(A, B, scales))


def _compress(block: Block) -> tuple[Any, Array, Array | None]:
    (n, d), places = block.A.shape, np.flatnonzero(block.A != 0)
    pointers = np.searchsorted(places, np.arange(n + 1) * d).astype(np.int32)
    parts = block.A.take(places), (places % d).astype(np.int32), pointers
    return scipy.sparse.csr_array(parts, shape=(n, d)), block.B, block.scales
