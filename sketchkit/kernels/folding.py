"""The two passes of folding, for many fits at once.

A tile of rows is transposed once and serves every fit. `tile` has a row for each column of [A B],
and its last two are spare. Fit t is X[t], for the response in B's column responses[t]; its
residuals are shaken by jitters[t] times `noise`, where that is not 0.
"""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import kernel, reducing_kernel
from sketchkit.kernels.lanes import WIDTH, load, spread
from sketchkit.kernels.precise import add_product, add_run
from sketchkit.kernels.row_tiles import STRIDE, TILE, fill_tile, tile_lengths, tile_residual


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
    roots: Array,
    depths: Array,
    tile: Array,
    kept: Array,
    sums: Array,
) -> None:
    """Mark the rows within bands[t]·‖roots[responses[t]]·a‖₂ of fit t as kept; sum the others.

    Each counts by its scale and the slope of the loss on its side. sums[t] is as in
    `add_weighted_rows`, with a whole set of lanes for each column of [A b]. `tile` has a further
    row for each of `roots`.
    """
    (n, d), spare = A.shape, len(tile) - 2
    residual, dual, first_error = tile[spare], tile[spare + 1], spare - len(roots)
    for start in range(0, n, TILE):
        count = min(TILE, n - start)
        fill_tile(A, start, tile, 0)
        fill_tile(B, start, tile, d)
        for response in range(len(roots)):
            tile_lengths(tile, roots[response], depths[response], first_error + response)
        for i in range(count, TILE):
            dual[i] = 0.0
        for t in range(len(X)):
            tile_residual(tile, X[t], responses[t], spare)
            tau, band, jitter = taus[t], bands[t], jitters[t]
            error, marks = tile[first_error + responses[t]], kept[t, start:]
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
                at = (j if j < d else d + responses[t]) * STRIDE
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
        fill_tile(A, start, tile, 0)
        fill_tile(B, start, tile, d)
        for t in range(len(X)):
            tile_residual(tile, X[t], responses[t], spare)
            tile_residual(tile, found[t], responses[t], spare + 1)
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
