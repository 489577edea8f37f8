"""The Walsh–Hadamard transform down the columns of a buffer, eight columns at a time.

A buffer is a C-ordered float64 matrix whose width is a multiple of the lane width. The transform
is not normalised: H[i, j] = (−1)^(the number of bits that i and j share).
"""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline, kernel
from sketchkit.kernels.hashing import sign, word
from sketchkit.kernels.lanes import READ_AHEAD, WIDTH, load, prefetch, spread, store


@kernel
def load_rows(block: Array, key: np.uint64, start: int, period: int, buffer: Array) -> None:
    """Copy `block` into `buffer`, with the random sign of (start + i) mod `period` on row i.

    `period` is a power of two, or 0 for no signs.
    """
    count, d = block.shape
    width = buffer.shape[1]
    whole = d - d % WIDTH
    for i in range(count):
        flip = sign(word(key, (start + i) & (period - 1))) if period else 1.0
        for c in range(0, whole, WIDTH):
            prefetch(block, i * d + c + READ_AHEAD)
            store(buffer, i * width + c, spread(flip) * load(block, i * d + c))
        if whole < d:
            store(buffer, i * width + whole, spread(0.0))
            for c in range(whole, d):
                buffer[i, np.uint64(c)] = flip * block[i, np.uint64(c)]


@inline
def _three_levels(buffer: Array, first: int, gap: int) -> None:
    """Mix eight runs of `gap` numbers, in registers."""
    for at in range(first, first + gap, WIDTH):
        a, b = load(buffer, at), load(buffer, at + gap)
        c, d = load(buffer, at + 2 * gap), load(buffer, at + 3 * gap)
        e, f = load(buffer, at + 4 * gap), load(buffer, at + 5 * gap)
        g, h = load(buffer, at + 6 * gap), load(buffer, at + 7 * gap)
        a, b, c, d, e, f, g, h = a + b, a - b, c + d, c - d, e + f, e - f, g + h, g - h
        a, b, c, d, e, f, g, h = a + c, b + d, a - c, b - d, e + g, f + h, e - g, f - h
        store(buffer, at, a + e)
        store(buffer, at + gap, b + f)
        store(buffer, at + 2 * gap, c + g)
        store(buffer, at + 3 * gap, d + h)
        store(buffer, at + 4 * gap, a - e)
        store(buffer, at + 5 * gap, b - f)
        store(buffer, at + 6 * gap, c - g)
        store(buffer, at + 7 * gap, d - h)


@kernel
def transform(buffer: Array, size: int) -> None:
    """Multiply each run of `size` rows by H, in place. `size` is a power of two."""
    count, width = buffer.shape
    # Depth first: a run is mixed as soon as its eight parts are, while they are still in cache.
    for done in range(8, count + 1, 8):
        run = 8
        while run <= size and done & (run - 1) == 0:
            _three_levels(buffer, (done - run) * width, (run >> 3) * width)
            run <<= 3
    run = 1
    while run << 3 <= size:
        run <<= 3
    while run < size:  # the one or two levels left over
        gap = run * width
        for first in range(0, count * width, 2 * gap):
            for at in range(first, first + gap, WIDTH):
                a, b = load(buffer, at), load(buffer, at + gap)
                store(buffer, at, a + b)
                store(buffer, at + gap, a - b)
        run <<= 1


@inline
def _parity_sign(bits: int) -> float:
    for shift in (32, 16, 8, 4, 2, 1):
        bits ^= bits >> shift
    return 1.0 - 2.0 * (bits & 1)


@kernel
def add_picked(buffer: Array, start: int, size: int, period: int, picks: Array, out: Array) -> None:
    """Finish rows `picks` of a transform of length `period` from transforms of length `size`.

    H of the long length is H ⊗ H, so a picked row is a signed sum of one row from each short run,
    and the rows that are not picked are never computed. `buffer` begins at row `start` of the
    input. Each period that it touches adds to its own len(picks) rows of `out`.
    """
    count, width = buffer.shape
    for first in range(0, count, size):
        place = (start + first) & (period - 1)
        top = ((start + first) // period - start // period) * picks.size
        for k in range(picks.size):
            flip = spread(_parity_sign(picks[k] & place))
            source, target = (first + (picks[k] & (size - 1))) * width, (top + k) * width
            for c in range(0, width, WIDTH):
                store(out, target + c, load(out, target + c) + flip * load(buffer, source + c))


@kernel
def spread_picked(
    Y: Array, start: int, size: int, period: int, picks: Array, buffer: Array
) -> None:
    """The transpose of `add_picked`: add the rows of `Y` to the places that they were read from."""
    count, width = buffer.shape
    for first in range(0, count, size):
        place = (start + first) & (period - 1)
        top = ((start + first) // period - start // period) * picks.size
        for k in range(picks.size):
            flip = spread(_parity_sign(picks[k] & place))
            source, target = (top + k) * width, (first + (picks[k] & (size - 1))) * width
            for c in range(0, width, WIDTH):
                store(buffer, target + c, load(buffer, target + c) + flip * load(Y, source + c))
