"""Reading a matrix that is stored by columns, eight rows and eight columns at a time.

Column c starts `offsets[c]` entries after the start of `base`. That describes a Fortran-ordered
array, and equally the separate columns of a DataFrame. There must be at least eight rows.
"""

from typing import Any

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline, kernel
from sketchkit.kernels.lanes import WIDTH, interleave, load, prefetch, spread, store

_READ_AHEAD = 8 * WIDTH
_ROWS_A_SWEEP = 1024  # their copies stay in cache until all the columns have been written


@inline
def _starts(offsets: Array, left: int) -> Any:
    """Where eight columns from `left` on start. Past the last column, it stands in for them."""
    last = offsets.size - 1
    return (
        *(offsets[min(left, last)], offsets[min(left + 1, last)]),
        *(offsets[min(left + 2, last)], offsets[min(left + 3, last)]),
        *(offsets[min(left + 4, last)], offsets[min(left + 5, last)]),
        *(offsets[min(left + 6, last)], offsets[min(left + 7, last)]),
    )


@inline
def _read_ahead(base: Array, starts: Any, following: Any, top: int, first: int, stop: int) -> None:
    """Down these columns, and near row `stop` down the following ones from row `first`."""
    ahead = top + _READ_AHEAD
    for k in range(WIDTH):
        prefetch(base, starts[k] + ahead if ahead < stop else following[k] + first + ahead - stop)


@inline
def transposed_square(base: Array, starts: Any, top: int) -> Any:
    """Eight rows from `top` on, transposed in registers."""
    a, b = load(base, starts[0] + top), load(base, starts[1] + top)
    c, d = load(base, starts[2] + top), load(base, starts[3] + top)
    e, f = load(base, starts[4] + top), load(base, starts[5] + top)
    g, h = load(base, starts[6] + top), load(base, starts[7] + top)
    for _ in range(3):  # three perfect shuffles of 64 numbers transpose them
        (a, b), (c, d), (e, f), (g, h) = (
            interleave(a, e),
            interleave(b, f),
            interleave(c, g),
            interleave(d, h),
        )
    return a, b, c, d, e, f, g, h


@kernel
def copy_to_rows(base: Array, offsets: Array, out: Array) -> None:
    """Copy at least eight columns into C-ordered float64 `out`. The last squares overlap."""
    count, d = out.shape
    for first in range(0, count, _ROWS_A_SWEEP):
        stop = min(first + _ROWS_A_SWEEP, count)
        for left in range(0, d, WIDTH):
            left = min(left, d - WIDTH)
            starts, following = _starts(offsets, left), _starts(offsets, left + WIDTH)
            for top in range(first, stop, WIDTH):
                top = min(top, count - WIDTH)
                _read_ahead(base, starts, following, top, first, stop)
                square = transposed_square(base, starts, top)
                for i in range(WIDTH):
                    store(out, (top + i) * d + left, square[i])


@inline
def _add_row(rows: Array, values: Array, j: int, row: Any, panel: Array, slots: int) -> None:
    for k in range(slots):
        value = values[k, np.uint64(j)]
        if value != 0.0:
            at = rows[k, np.uint64(j)] * WIDTH
            store(panel, at, load(panel, at) + spread(value) * row)


@inline
def _fill_panel(
    rows: Array, values: Array, base: Array, starts: Any, following: Any, panel: Array, slots: int
) -> None:
    count = rows.shape[1]
    for top in range(0, count - WIDTH + 1, WIDTH):
        _read_ahead(base, starts, following, top, 0, count)
        a, b, c, d, e, f, g, h = transposed_square(base, starts, top)
        _add_row(rows, values, top, a, panel, slots)
        _add_row(rows, values, top + 1, b, panel, slots)
        _add_row(rows, values, top + 2, c, panel, slots)
        _add_row(rows, values, top + 3, d, panel, slots)
        _add_row(rows, values, top + 4, e, panel, slots)
        _add_row(rows, values, top + 5, f, panel, slots)
        _add_row(rows, values, top + 6, g, panel, slots)
        _add_row(rows, values, top + 7, h, panel, slots)
    square = transposed_square(base, starts, count - WIDTH)
    for i in range(WIDTH - count % WIDTH, WIDTH):
        _add_row(rows, values, count - WIDTH + i, square[i], panel, slots)


@kernel
def scatter_columns(
    rows: Array, values: Array, base: Array, offsets: Array, panel: Array, out: Array
) -> None:
    """`scatter_dense` for such a matrix, to the same bits, and with no copy of it.

    Eight columns of `out` at a time are summed in `panel`, where they lie close together.
    """
    r, d = out.shape
    for left in range(0, d, WIDTH):
        starts, following = _starts(offsets, left), _starts(offsets, left + WIDTH)
        used = min(WIDTH, d - left)
        for i in range(r):
            if used == WIDTH:
                store(panel, i * WIDTH, load(out, i * d + left))
            else:
                for c in range(WIDTH):
                    panel[i, c] = out[i, left + c] if c < used else 0.0
        if rows.shape[0] == 1:  # as a constant, so that no loop over the slots is left
            _fill_panel(rows, values, base, starts, following, panel, 1)
        else:
            _fill_panel(rows, values, base, starts, following, panel, rows.shape[0])
        for i in range(r):
            if used == WIDTH:
                store(out, i * d + left, load(panel, i * WIDTH))
            else:
                for c in range(used):
                    out[i, left + c] = panel[i, c]
