"""The two passes of folding, for many fits at once.

A tile of rows is transposed once, stays in the cache, and serves every fit. `tile` has a row for
each column of [A B], and then two spare ones. Fit t is X[t], for the response in B's column
responses[t]; its residuals are shaken by jitters[t] times `noise`, where that is not 0.
"""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline, kernel, reducing_kernel
from sketchkit.kernels.lanes import READ_AHEAD, WIDTH, load, prefetch, spread, store
from sketchkit.kernels.precise import add_product, add_run

TILE = 16 * WIDTH


@inline
def _transpose(A: Array, start: int, count: int, tile: Array, first: int) -> None:
    d = A.shape[1]
    for top in range(0, count, WIDTH):
        for at in range((start + top) * d, (start + top + WIDTH) * d, WIDTH):
            prefetch(A, at + READ_AHEAD)
        for j in range(d):
            row, column = np.uint64(first + j), np.uint64(j)
            for i in range(top, top + WIDTH):  # past the end, the last row stands in
                tile[row, np.uint64(i)] = A[np.uint64(start + min(i, count - 1)), column]


@inline
def _residual(tile: Array, x: Array, response: int, into: int) -> None:
    for i in range(0, TILE, 4 * WIDTH):
        u0 = u1 = u2 = u3 = spread(0.0)
        for j in range(x.size):
            w, at = spread(x[np.uint64(j)]), j * TILE + i
            u0, u1 = u0 + w * load(tile, at), u1 + w * load(tile, at + WIDTH)
            u2, u3 = u2 + w * load(tile, at + 2 * WIDTH), u3 + w * load(tile, at + 3 * WIDTH)
        for part, fitted in enumerate((u0, u1, u2, u3)):
            at = i + part * WIDTH
            store(tile, into * TILE + at, load(tile, (x.size + response) * TILE + at) - fitted)


@kernel
def fold_rows(
    A: Array,
    B: Array,
    scales: Array,
    noise: Array,
    X: Array,
    responses: Array,
    jitters: Array,
    taus: Array,
    bands: Array,
    errors: Array,
    tile: Array,
    kept: Array,
    sums: Array,
) -> None:
    """Mark the rows within bands[t]·errors[responses[t]] of fit t as kept, and sum the others.

    Each counts by its scale and the slope of the loss on its side. sums[t] is as in
    `add_weighted_rows`, with a whole set of lanes for each column of [A b].
    """
    (n, d), spare = A.shape, len(tile) - 2
    residual, dual = tile[spare], tile[spare + 1]
    for start in range(0, n, TILE):
        count = min(TILE, n - start)
        _transpose(A, start, count, tile, 0)
        _transpose(B, start, count, tile, d)
        for i in range(count, TILE):
            dual[i] = 0.0
        for t in range(len(X)):
            _residual(tile, X[t], responses[t], spare)
            tau, band, jitter = taus[t], bands[t], jitters[t]
            error, marks = errors[responses[t], start:], kept[t, start:]
            for i in range(count if jitter else 0):
                residual[i] += jitter * noise[np.uint64(start + i)]
            for i in range(count):
                inside = (abs(residual[i]) <= band * error[i]) & (error[i] > 0.0)
                dual[i] = 0.0 if inside else (tau if residual[i] > 0.0 else tau - 1.0)
            for i in range(count):
                marks[i] = dual[i] == 0.0
            for i in range(count if scales.size else 0):
                dual[i] *= scales[np.uint64(start + i)]
            totals = sums[t]
            for j in range(d + 1):
                at = (j if j < d else d + responses[t]) * TILE
                high = low = size = spread(0.0)
                for i in range(0, TILE, WIDTH):
                    high, low, size = add_product(
                        high, low, size, load(dual, i), load(tile, at + i)
                    )
                add_run(totals, j * WIDTH, high, low, size)


@reducing_kernel
def check_rows(
    A: Array,
    B: Array,
    scales: Array,
    noise: Array,
    X: Array,
    responses: Array,
    jitters: Array,
    taus: Array,
    slacks: Array,
    found: Array,
    tile: Array,
    crossed: Array,
    losses: Array,
) -> None:
    """Add up the loss of found[t], and mark the rows more than slacks[t] across it from fit t."""
    (n, d), spare = A.shape, len(tile) - 2
    old, new = tile[spare], tile[spare + 1]
    for start in range(0, n, TILE):
        count = min(TILE, n - start)
        _transpose(A, start, count, tile, 0)
        _transpose(B, start, count, tile, d)
        for t in range(len(X)):
            _residual(tile, X[t], responses[t], spare)
            _residual(tile, found[t], responses[t], spare + 1)
            tau, slack, jitter, marks, loss = (
                taus[t],
                slacks[t],
                jitters[t],
                crossed[t, start:],
                0.0,
            )
            for i in range(count if jitter else 0):
                old[i] += jitter * noise[np.uint64(start + i)]
            for i in range(count):
                old[i] = (-new[i] if old[i] > 0.0 else new[i]) - slack
            for i in range(count):
                marks[i] = old[i] > 0.0
            for i in range(count if scales.size else 0):
                new[i] *= scales[np.uint64(start + i)]
            for i in range(count):
                loss += new[i] * (tau if new[i] > 0.0 else tau - 1.0)
            losses[t] += loss
