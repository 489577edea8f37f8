"""A tile of rows of a C-ordered matrix, transposed so that the lanes run down its columns.

It stays in the cache, and arithmetic on it needs no sums across lanes. Row j of `tile` holds column
j; past the end of the matrix, the last row stands in.
"""

from typing import Any

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline
from sketchkit.kernels.lane_sums import plus_product
from sketchkit.kernels.lanes import READ_AHEAD, WIDTH, load, prefetch, spread, store
from sketchkit.kernels.tiles import transposed_square

TILE = 16 * WIDTH
STRIDE = TILE + WIDTH  # at a power of two, the columns would evict each other from the cache


@inline
def fill_tile(A: Array, start: int, tile: Array, first: int) -> None:
    """Rows `start` onwards of A, into the tile's rows `first` onwards."""
    n, d = A.shape
    squared = d - d % WIDTH if start + TILE <= n else 0
    for top in range(0, TILE, WIDTH):
        at = (start + top) * d
        for ahead in range(at, at + WIDTH * d, WIDTH):
            prefetch(A, ahead + READ_AHEAD)
        rows = at, at + d, at + 2 * d, at + 3 * d, at + 4 * d, at + 5 * d, at + 6 * d, at + 7 * d
        for left in range(0, squared, WIDTH):
            square = transposed_square(A, rows, left)
            for j in range(WIDTH):
                store(tile, (first + left + j) * STRIDE + top, square[j])
        for j in range(squared, d):
            row, column = np.uint64(first + j), np.uint64(j)
            for i in range(top, top + WIDTH):
                tile[row, np.uint64(i)] = A[np.uint64(min(start + i, n - 1)), column]


@inline
def _zeros() -> Any:
    return spread(0.0), spread(0.0), spread(0.0), spread(0.0)


@inline
def _load_four(tile: Array, at: int) -> Any:
    first, second = load(tile, at), load(tile, at + WIDTH)
    return first, second, load(tile, at + 2 * WIDTH), load(tile, at + 3 * WIDTH)


@inline
def _add_multiple(sums: Any, factor: float, four: Any) -> Any:
    w = spread(factor)
    first, second = plus_product(sums[0], w, four[0]), plus_product(sums[1], w, four[1])
    return first, second, plus_product(sums[2], w, four[2]), plus_product(sums[3], w, four[3])


@inline
def tile_residual(tile: Array, x: Array, response: int, into: int) -> None:
    """b − Ax, where b is column `response` of those that follow A's."""
    for i in range(0, TILE, 4 * WIDTH):
        fitted = _zeros()
        for j in range(x.size):
            fitted = _add_multiple(fitted, x[np.uint64(j)], _load_four(tile, j * STRIDE + i))
        b = _load_four(tile, (x.size + response) * STRIDE + i)
        for part in range(4):
            store(tile, into * STRIDE + i + part * WIDTH, b[part] - fitted[part])


@inline
def _add_squares(total: Any, u: Any, v: Any) -> Any:
    return plus_product(plus_product(total, u, u), v, v)


@inline
def tile_lengths(tile: Array, factors: Array, depths: Array, into: int) -> None:
    """‖factors·a‖₂ for each row a. `factors` has an even height, and zeros from `depths` on."""
    for i in range(0, TILE, 4 * WIDTH):
        s0, s1, s2, s3 = _zeros()
        for k in range(0, len(factors), 2):
            u = v = _zeros()
            for j in range(max(depths[k], depths[k + 1])):
                four = _load_four(tile, j * STRIDE + i)
                u = _add_multiple(u, factors[np.uint64(k), np.uint64(j)], four)
                v = _add_multiple(v, factors[np.uint64(k + 1), np.uint64(j)], four)
            s0, s1 = _add_squares(s0, u[0], v[0]), _add_squares(s1, u[1], v[1])
            s2, s3 = _add_squares(s2, u[2], v[2]), _add_squares(s3, u[3], v[3])
        for part, squares in enumerate((s0, s1, s2, s3)):
            store(tile, into * STRIDE + i + part * WIDTH, squares)
    lengths = tile[into]
    for i in range(TILE):
        lengths[i] = np.sqrt(lengths[i])
