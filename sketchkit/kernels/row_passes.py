"""What a regression does to each row of a block: score it, and measure its residual.

Rows go four at a time, so that their short sums overlap. Past the end of a block the last row
stands in for the missing ones.
"""

from typing import Any

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline, reducing_kernel
from sketchkit.kernels.lane_sums import magnitude, total
from sketchkit.kernels.lanes import READ_AHEAD, WIDTH, load, prefetch, spread, store

_RUN = 1024
TILE = 4 * WIDTH


def in_lanes(matrix: Array) -> Array:
    """A copy with zero columns added, up to a whole number of lanes."""
    padded = np.zeros((*matrix.shape[:-1], matrix.shape[-1] + -matrix.shape[-1] % WIDTH))
    padded[..., : matrix.shape[-1]] = matrix
    return padded


@inline
def _four_rows(A: Array, i: int) -> tuple[Any, Any, Any, Any]:
    n, d = A.shape
    for at in range(i * d, (i + 4) * d, WIDTH):
        prefetch(A, at + READ_AHEAD)
    last = n - 1
    # Unsigned, so that indexing has no test for a negative number.
    return (
        np.uint64(i),
        np.uint64(min(i + 1, last)),
        np.uint64(min(i + 2, last)),
        np.uint64(min(i + 3, last)),
    )


@inline
def _size(lanes: Any, squared: bool) -> Any:
    return lanes * lanes if squared else magnitude(lanes)


@reducing_kernel
def basis_norms(A: Array, B: Array, W: Array, depths: Array, squared: bool, out: Array) -> None:
    """‖Uᵢ‖₁, or ‖Uᵢ‖₂² if `squared`, for U = [A B]·W. U never leaves the registers.

    W is whole lanes wide, and its k-th group of columns is zero from row depths[k] down.
    """
    d, width = A.shape[1], W.shape[1]
    for i in range(0, len(A), 4):
        i0, i1, i2, i3 = _four_rows(A, i)
        s0 = s1 = s2 = s3 = spread(0.0)
        for group in range(depths.size):
            u0 = u1 = u2 = u3 = spread(0.0)
            for j in range(min(d, depths[group])):
                w, at = load(W, j * width + group * WIDTH), np.uint64(j)
                u0, u1 = u0 + spread(A[i0, at]) * w, u1 + spread(A[i1, at]) * w
                u2, u3 = u2 + spread(A[i2, at]) * w, u3 + spread(A[i3, at]) * w
            for j in range(d, depths[group]):
                w, at = load(W, j * width + group * WIDTH), np.uint64(j - d)
                u0, u1 = u0 + spread(B[i0, at]) * w, u1 + spread(B[i1, at]) * w
                u2, u3 = u2 + spread(B[i2, at]) * w, u3 + spread(B[i3, at]) * w
            s0, s1 = s0 + _size(u0, squared), s1 + _size(u1, squared)
            s2, s3 = s2 + _size(u2, squared), s3 + _size(u3, squared)
        out[i0], out[i1], out[i2], out[i3] = total(s0), total(s1), total(s2), total(s3)


@reducing_kernel
def fill_residuals(A: Array, B: Array, response: int, x: Array, out: Array) -> None:
    """B[:, response] − Ax."""
    d = A.shape[1]
    whole, column = d - d % WIDTH, np.uint64(response)
    for i in range(0, len(A), 4):
        i0, i1, i2, i3 = _four_rows(A, i)
        u0 = u1 = u2 = u3 = spread(0.0)
        for j in range(0, whole, WIDTH):
            w = load(x, j)
            u0, u1 = u0 + load(A, np.int64(i0) * d + j) * w, u1 + load(A, np.int64(i1) * d + j) * w
            u2, u3 = u2 + load(A, np.int64(i2) * d + j) * w, u3 + load(A, np.int64(i3) * d + j) * w
        s0, s1, s2, s3 = total(u0), total(u1), total(u2), total(u3)
        for j in range(whole, min(d, whole + WIDTH)):
            at = np.uint64(j)
            s0, s1 = s0 + A[i0, at] * x[at], s1 + A[i1, at] * x[at]
            s2, s3 = s2 + A[i2, at] * x[at], s3 + A[i3, at] * x[at]
        out[i3], out[i2] = B[i3, column] - s3, B[i2, column] - s2
        out[i1], out[i0] = B[i1, column] - s1, B[i0, column] - s0


@reducing_kernel
def multiply_rows(factors: Array, depths: Array, A: Array, out: Array, tile: Array) -> None:
    """out = factors·Aᵀ for as many whole tiles of TILE rows as A has. `tile` is d × TILE.

    Row k of `factors` is zero from depths[k] on. They go two at a time.
    """
    (n, d), last = A.shape, len(factors) - 1
    for start in range(0, n - TILE + 1, TILE):
        for at in range(start * d, (start + TILE) * d, WIDTH):
            prefetch(A, at + READ_AHEAD)
        for j in range(d):
            for i in range(TILE):
                tile[np.uint64(j), np.uint64(i)] = A[np.uint64(start + i), np.uint64(j)]
        for k in range(0, last + 1, 2):
            m = min(k + 1, last)
            u0 = u1 = u2 = u3 = v0 = v1 = v2 = v3 = spread(0.0)
            for j in range(max(depths[k], depths[m])):
                u, v = spread(factors[k, np.uint64(j)]), spread(factors[m, np.uint64(j)])
                a0, a1 = load(tile, j * TILE), load(tile, j * TILE + WIDTH)
                a2, a3 = load(tile, j * TILE + 2 * WIDTH), load(tile, j * TILE + 3 * WIDTH)
                u0, u1, u2, u3 = u0 + u * a0, u1 + u * a1, u2 + u * a2, u3 + u * a3
                v0, v1, v2, v3 = v0 + v * a0, v1 + v * a1, v2 + v * a2, v3 + v * a3
            for part, (upper, lower) in enumerate(((u0, v0), (u1, v1), (u2, v2), (u3, v3))):
                store(out, k * n + start + part * WIDTH, upper)
                store(out, m * n + start + part * WIDTH, lower)


@reducing_kernel
def pinball_sum(residual: Array, tau: float) -> float:
    loss = 0.0
    for start in range(0, residual.size, _RUN):  # short sums lose fewer digits
        run, part = residual[start : start + _RUN], 0.0
        for i in range(run.size):
            part += run[i] * (tau if run[i] > 0.0 else tau - 1.0)
        loss += part
    return loss
