"""Sketches with a few non-zeros a column, applied in time proportional to the non-zeros of A."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.checks import Array
from sketchkit.kernels.lanes import WIDTH
from sketchkit.kernels.scatter import draw_and_scatter, scatter_dense, scatter_sparse
from sketchkit.kernels.slots import draw_in_ranges, make_distinct
from sketchkit.kernels.tiles import scatter_columns
from sketchkit.options import Integer
from sketchkit.randomness import Stream
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.columns import Columns, is_by_columns, locate
from sketchkit.sketches.operands import (
    Operand,
    SparseRows,
    aligned_empty,
    aligned_zeros,
    dense_tile,
    is_tiled,
)
from sketchkit.sketches.operator import MAX_ENTRIES

SPARSITY = Integer(
    "s",
    "Non-zeros a column, s",
    4,
    "How many buckets each row of A is added to. More cost time and soften collisions.",
    low=1,
    high=1024,
    log=True,
)

# A batch should fit the cache, yet be long: between batches, threads wait for each other's GIL.
_COLUMNS_A_BATCH = 32_000  # not a power of two, or the slots of a column would share a cache set
_SLOTS_A_BATCH = 84_000
_ENTRIES_A_COPY = 2**18
_ROWS_WORTH_COMPILING = 2**16


@dataclass(frozen=True)
class Layer:
    """A hash table: with probability `rate`, a column has `non_zeros` distinct rows in `rows`."""

    rows: slice
    non_zeros: int
    rate: float


class HashedSketch(Sketch):
    """A family supplies `_fill_slots`, and sets `slot_count` if a column has more than one slot."""

    slot_count = 1

    @abstractmethod
    def _fill_slots(self, start: int, rows: Array, values: Array) -> None:
        """Fill both arrays, of shape (slot_count, columns), for the columns from `start` on."""

    @property
    def layers(self) -> tuple[Layer, ...]:
        """The independent hash tables that the rows of S are divided into."""
        return (Layer(slice(0, self.r), self.slot_count, 1.0),)

    def slots(self, start: int = 0, stop: int | None = None) -> tuple[Array, Array]:
        """(rows, values): slot k of column start + j holds values[k, j] in row rows[k, j].

        A value of zero marks an empty slot. The slots of one column lie in different rows.
        """
        start, stop = self._check_range(start, stop)
        if self.slot_count * (stop - start) > MAX_ENTRIES:
            raise ValueError(f"{stop - start:,} columns are too many to list. Ask for a range.")
        return self._slots(start, stop - start)

    def entries(self, start: int = 0, stop: int | None = None) -> tuple[Array, Array, Array]:
        rows, values = self.slots(start, stop)
        columns, slots = np.nonzero(values.T)
        return rows[slots, columns].astype(np.int64), columns + start, values[slots, columns]

    def _slots(self, start: int, count: int) -> tuple[Array, Array]:
        rows = np.empty((self.slot_count, count), np.int32)
        values = np.empty((self.slot_count, count))
        self._fill_slots(start, rows, values)
        return rows, values

    def _columns(self, start: int, stop: int) -> Array:
        rows, columns, values = self.entries(start, stop)
        out = np.zeros((self.r, stop - start))
        out[rows, columns - start] = values
        return out

    def _work_per_row(self, d: float) -> float:
        return self.slot_count * (3 + self.slot_count / 16 + d / 2)

    def _batch_length(self, copied_columns: int) -> int:
        step = min(_COLUMNS_A_BATCH, _SLOTS_A_BATCH // self.slot_count)
        return min(step, max(WIDTH, _ENTRIES_A_COPY // copied_columns)) if copied_columns else step

    def _batches(self, block: Operand, start: int) -> Iterator[tuple[Array, Array, Any]]:
        """(rows, values, the rows of `block` that they are for), few enough to stay in cache."""
        step = self._batch_length(
            0 if isinstance(block, SparseRows) or is_tiled(block) else block.shape[1]
        )
        for low in range(0, len(block), step):
            batch = block[low : low + step]
            yield *self._slots(start + low, len(batch)), batch

    def _add_product(self, block: Operand, start: int, out: Array) -> None:
        if isinstance(block, SparseRows):
            for rows, values, batch in self._batches(block, start):
                owners = np.zeros(batch.data.size + 1, np.uint32)
                scatter_sparse(rows, values, batch.pointers, batch.columns, batch.data, owners, out)
            return
        if is_by_columns(block) and self._scatter_by_columns(block, start, out):
            return
        count, d = block.shape
        is_worth_padding = d % WIDTH and count > 4 * self.r
        target = aligned_zeros(self.r, d + -d % WIDTH) if is_worth_padding else out
        self._scatter(block, start, target)
        if is_worth_padding:
            out += target[:, :d]

    def _fill_transposed(self, Y: Operand, start: int, out: Array) -> None:
        factor = Y.to_scipy() if isinstance(Y, SparseRows) else dense_tile(Y)
        step = max(1, min(_SLOTS_A_BATCH // self.slot_count, _ENTRIES_A_COPY // out.shape[1]))
        for low in range(0, len(out), step):
            target = out[low : low + step]
            target[...] = gather(*self._slots(start + low, len(target)), factor)

    def apply_side_by_side(self, blocks: tuple[Array, ...], start: int) -> Array:
        """The share of rows `start` onwards of [X Y …], without the cost of joining the blocks.

        They must be C-ordered, read-only and of one type. Their entries are not checked.
        """
        widths = [block.shape[1] for block in blocks]
        outs = tuple(aligned_zeros(self.r, d + -d % WIDTH) for d in widths)
        if not self._scatter_in_one_call(blocks, start, outs):
            rows, values = self.slots(start, start + len(blocks[0]))
            for block, out in zip(blocks, outs, strict=True):
                scatter_dense(rows, values, block, out)
        return np.hstack([out[:, :d] for out, d in zip(outs, widths, strict=True)])

    def _plain_streams(self) -> tuple[Stream, ...]:
        """The streams for `draw_and_scatter`, if it can draw this family's slots by itself."""
        return ()

    def _scatter_in_one_call(
        self, blocks: tuple[Array, ...], start: int, outs: tuple[Array, ...]
    ) -> bool:
        """Whether it could. So little is done for a row that taking the GIL often would show."""
        streams = self._plain_streams() if len(blocks[0]) >= _ROWS_WORTH_COMPILING else ()
        if streams:
            keys = np.array([stream.key for stream in streams], np.uint64)
            draw_and_scatter(keys, start, np.array([0, self.r], np.int64), blocks, outs)
        return bool(streams)

    def _scatter_by_columns(self, block: Array | Columns, start: int, out: Array) -> bool:
        """Whether it paid to. Each batch copies `out` twice, so it must be longer than that."""
        copied = len(block.converted) if isinstance(block, Columns) else 0
        batches = math.ceil(len(block) / self._batch_length(copied))
        if len(block) // batches < max(self.r, WIDTH):
            return False
        panel = aligned_empty(self.r, WIDTH)
        for low, high in pairwise(len(block) * k // batches for k in range(batches + 1)):
            located = locate(block[low:high])
            rows, values = self._slots(start + low, high - low)
            scatter_columns(rows, values, located.base, located.offsets, panel, out)
        return True

    def _scatter(self, block: Array | Columns, start: int, out: Array) -> None:
        if is_tiled(block) and self._scatter_in_one_call((dense_tile(block),), start, (out,)):
            return
        for rows, values, batch in self._batches(block, start):
            scatter_dense(rows, values, dense_tile(batch), out)


def gather(rows: Array, values: Array, Y: Any) -> Array:
    """The transpose of a scatter: row j is the sum over slots k of values[k, j] · Y[rows[k, j]]."""
    slots, count = rows.shape
    pointers = np.arange(0, slots * count + 1, slots, dtype=np.int32)
    arrays = values.T.ravel(), rows.T.ravel(), pointers
    product = scipy.sparse.csr_array(arrays, shape=(count, Y.shape[0])) @ Y
    return product.toarray() if scipy.sparse.issparse(product) else product


def fill_ranges(
    stream: Stream, start: int, edges: Sequence[int], size: float, rows: Array, values: Array
) -> None:
    """Slot k falls uniformly in range(edges[k], edges[k + 1]), with the value ±size."""
    bounds = np.array(edges, np.int64)
    draw_in_ranges(stream.key, start, bounds[:-1], bounds[1:], size, rows, values)


def fill_distinct(stream: Stream, start: int, count: int, rows: Array, values: Array) -> None:
    """The s slots are a uniform subset of range(count), with the values ±1/√s."""
    s = len(rows)
    highs = np.arange(count - s + 1, count + 1, dtype=np.int64)
    draw_in_ranges(stream.key, start, np.zeros(s, np.int64), highs, 1 / math.sqrt(s), rows, values)
    if s > 1:
        make_distinct(rows, count)
