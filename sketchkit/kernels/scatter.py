"""Add each row of a block, times a value, to the output rows that its slots name.

`rows` and `values` have a line for each slot and a column for each row of the block. A value of
zero is an empty slot. Each output entry is summed in the order of the block's rows.
"""

from typing import Any

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline, kernel
from sketchkit.kernels.lanes import READ_AHEAD, WIDTH, load, prefetch, prefetch_near, spread, store
from sketchkit.kernels.slots import draw_in_ranges
from sketchkit.kernels.variates import fill_cauchy

_GROUP = 4 * WIDTH  # this much of a row stays in registers while its slots are served
_ROWS_A_DRAW = 500
_TARGETS_AHEAD = 4  # an output row is asked for this many rows before it is added to


@inline
def _add(out: Array, at: int, lanes: Any) -> None:
    store(out, at, load(out, at) + lanes)


@inline
def _add_groups(rows: Array, values: Array, block: Array, out: Array, i: int, slots: int) -> None:
    """The whole groups of row i."""
    d, width, column = block.shape[1], out.shape[1], np.uint64(i)
    for c in range(0, d - d % _GROUP, _GROUP):
        at = i * d + c
        for lane in range(0, _GROUP, WIDTH):
            prefetch(block, at + lane + READ_AHEAD)
        w, x = load(block, at), load(block, at + WIDTH)
        y, z = load(block, at + 2 * WIDTH), load(block, at + 3 * WIDTH)
        for k in range(slots):
            value = values[k, column]
            if value != 0.0:
                target, factor = rows[k, column] * width + c, spread(value)
                _add(out, target, factor * w)
                _add(out, target + WIDTH, factor * x)
                _add(out, target + 2 * WIDTH, factor * y)
                _add(out, target + 3 * WIDTH, factor * z)


@kernel
def scatter_dense(rows: Array, values: Array, block: Array, out: Array) -> None:
    """For C-ordered `block` and `out`.

    If `out` is padded to whole lanes, the last columns go faster, and the padding gets rubbish.
    """
    slots = rows.shape[0]
    count, d = block.shape
    width = out.shape[1]
    grouped, whole, padded = d - d % _GROUP, d - d % WIDTH, d + -d % WIDTH
    if grouped == d and slots == 1:  # as a constant, so that no loop over the slots is left
        for i in range(count):
            coming = rows[0, np.uint64(min(i + _TARGETS_AHEAD, count - 1))] * width
            for lane in range(0, _GROUP, WIDTH):
                prefetch_near(out, coming + lane)
            _add_groups(rows, values, block, out, i, 1)
        return
    if grouped == d:  # a loop of its own, so that its counters stay in registers
        for i in range(count):
            _add_groups(rows, values, block, out, i, slots)
        return
    if d == 1 and slots == 1:  # one number is not worth a whole lane
        for i in range(count):
            if values[0, i] != 0.0:
                out[np.uint32(rows[0, i]), 0] += values[0, i] * block[i, 0]
        return
    done = 0
    if slots == 1 and padded <= width:  # the least to do for each row
        done = max(0, (block.size - padded) // d + 1)  # the rest would be read past their end
        for i in range(done):
            if values[0, i] != 0.0:
                target, factor = rows[0, i] * width, spread(values[0, i])
                for c in range(0, padded, WIDTH):
                    prefetch(block, i * d + c + READ_AHEAD)
                    _add(out, target + c, factor * load(block, i * d + c))
    for i in range(done, count):
        source, column = i * d, np.uint64(i)  # unsigned, or each look-up would test its sign
        _add_groups(rows, values, block, out, i, slots)
        in_lanes = padded if padded <= width and source + padded <= block.size else whole
        for c in range(grouped, in_lanes, WIDTH):
            prefetch(block, source + c + READ_AHEAD)
            w = load(block, source + c)
            for k in range(slots):
                value = values[k, column]
                if value != 0.0:
                    _add(out, rows[k, column] * width + c, spread(value) * w)
        for c in range(in_lanes, d):
            for k in range(slots):
                value = values[k, column]
                if value != 0.0:
                    out[np.uint32(rows[k, column]), np.uint64(c)] += value * block[i, np.uint64(c)]


@kernel
def draw_and_scatter(
    keys: Array, start: int, edges: Array, blocks: tuple[Array, ...], outs: tuple[Array, ...]
) -> None:
    """One slot a column, in range(*edges), by `keys[0]`. With a second key, values are Cauchy.

    The blocks stand side by side, so that one draw serves them all.
    """
    for low in range(0, len(blocks[0]), _ROWS_A_DRAW):
        count = min(_ROWS_A_DRAW, len(blocks[0]) - low)
        rows, values = np.empty((1, count), np.int32), np.empty((1, count))
        draw_in_ranges(keys[0], start + low, edges[:1], edges[1:], 1.0, rows, values)
        if len(keys) > 1:
            fill_cauchy(keys[1], start + low, values[0])
        for k in range(len(blocks)):
            scatter_dense(rows, values, blocks[k][low : low + count], outs[k])


@kernel
def scatter_sparse(
    rows: Array,
    values: Array,
    pointers: Array,
    columns: Array,
    data: Array,
    owners: Array,
    out: Array,
) -> None:
    """For the CSR rows that `pointers` delimits. `owners` is zeros, one more than the non-zeros.

    A loop over each short row would mispredict at every row's end. So the first non-zero of each
    row is marked with the row's number, and one flat loop carries that number along.
    """
    for i in range(pointers.size - 1):
        owners[np.uint64(pointers[i] - pointers[0])] = i
    for k in range(rows.shape[0]):
        owner = np.uint32(0)
        for place in range(data.size):
            owner = max(owner, owners[place])
            row, column = np.uint32(rows[k, owner]), np.uint64(columns[place])
            out[row, column] += values[k, owner] * data[place]
