"""The two Fast Cauchy Transforms of Clarkson et al. 2013."""

import math
from bisect import bisect
from functools import cached_property

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.hadamard import add_picked, transform
from sketchkit.kernels.lanes import WIDTH
from sketchkit.kernels.scatter import scatter_dense
from sketchkit.options import Integer
from sketchkit.randomness import child_seed
from sketchkit.sketches import bounds, breakages
from sketchkit.sketches.base import MAX_COLUMNS
from sketchkit.sketches.dense import Cauchy
from sketchkit.sketches.hadamard import HadamardSketch, next_power_of_two, sampled_run_length
from sketchkit.sketches.hashed import fill_ranges, gather
from sketchkit.sketches.info import SketchInfo, Theory
from sketchkit.sketches.operands import Operand, aligned_zeros, read_only
from sketchkit.sketches.uniform import sample_without_replacement

BLOCK = Integer(
    "block",
    "Rows in a Hadamard block",
    None,
    "How many rows of A are mixed together, rounded up to a power of two. Automatic: from d.",
    low=1,
    high=2**20,
    log=True,
)
BLOCK_ROWS = Integer(
    "block_rows",
    "Rows kept from each block",
    None,
    "What a block is reduced to before the Cauchy matrix. Automatic: 2d ln d.",
    low=1,
    high=2**20,
    log=True,
)

_LARGEST_AUTOMATIC_BLOCK = 2**13  # of FCT1; a larger one would leave the cache
_REDUCED_ENTRIES_A_BATCH = 2**17
_SHARED_DEPARTURES = (
    "The paper's §6.1 prints the two transforms' settings the other way round; we take that as a "
    "slip, since FCT1 has no t. The last block is padded with zero rows."
)


def _experiment_rows(d: int) -> float:
    """2d ln d, the size that the paper's experiments build on."""
    return max(2.0, 2 * d * math.log(d))


class _FastCauchy(HadamardSketch):
    def _columns_served(self) -> int:
        """d, or without it the largest d for which r is the paper's number of rows."""
        if self.d is not None:
            return self.d
        return max(1, bisect(range(1, self.r + 1), float(self.r), key=_experiment_rows))

    def _settle_block(self, automatic: int) -> int:
        """A block longer than A would be all padding."""
        block = next_power_of_two(min(self.options["block"] or automatic, self.n))
        self.options["block"] = block
        return block


class Fct1(_FastCauchy):
    info = SketchInfo(
        name="fct1",
        label="Fast Cauchy 1 (FCT1)",
        source="Clarkson et al. 2013, §3.1 and Theorem 1",
        norms=(1, 1),
        recipe=(
            "Cut A into blocks, and stack each block's normalised Hadamard transform on the block "
            "itself. Multiply each of these 2n rows by 4 times a Cauchy number, and add it to one "
            "of r buckets."
        ),
        promise=(
            "With r = O(d log d) rows and blocks of r⁶ rows, the ℓ₁ distortion is O(d⁴ log⁴ d) "
            "with constant probability."
        ),
        cost="O(n d log r)",
        departures=(
            "Blocks have about (2d ln d)² rows, as in the paper's experiments, and by default at "
            "most 8,192; the proof takes r⁶. " + _SHARED_DEPARTURES
        ),
        theory=Theory(
            rows="O(d log d)",
            distortion="O(d⁴ log⁴ d)",
            sparsity="dense",
            log10_rows=bounds.polynomial_rows(1, 1),
            shape=bounds.polynomial_shape(4, 4),
            conditioning="O(d^5.5 log^4.5 d)",
        ),
        breakage=breakages.SPREAD_SPIKE,
        options=(BLOCK,),
    )

    def _configure(self) -> None:
        automatic = math.ceil(_experiment_rows(self._columns_served()) ** 2)
        self._alignment = self._settle_block(min(automatic, _LARGEST_AUTOMATIC_BLOCK))

    def _work_per_row(self, d: float) -> float:
        return 8 + 2 * max(d, WIDTH)

    def _add_panel(self, panel: Operand, start: int, out: Array) -> None:
        for first, runs, low, tile in self._transformed(panel, start, out.shape[1]):
            rows, values = self._buckets("mixed", first, len(runs))
            values /= math.sqrt(self._alignment)
            scatter_dense(rows, values, read_only(runs), out)
            scatter_dense(*self._buckets("plain", low, len(tile)), tile, out)

    def _transposed_runs(self, Y: Array, first: int, count: int) -> Array:
        runs = gather(*self._buckets("mixed", first, count), Y)
        transform(runs, self._alignment)
        runs /= math.sqrt(self._alignment)
        return runs + gather(*self._buckets("plain", first, count), Y)

    def _buckets(self, half: str, start: int, count: int) -> tuple[Array, Array]:
        """The slots of 4BC for the mixed or the plain copy of some rows."""
        rows, values = np.empty((1, count), np.int32), np.empty((1, count))
        fill_ranges(self._stream(half, "buckets"), start, (0, self.r), 1.0, rows, values)
        values[0] = 4 * self._stream(half, "values").cauchy(count, start=start)
        return rows, values


class Fct2(_FastCauchy):
    info = SketchInfo(
        name="fct2",
        label="Fast Cauchy 2 (FCT2)",
        source="Clarkson et al. 2013, §3.2 and Theorem 2",
        norms=(1, 1),
        recipe=(
            "Cut A into blocks of t rows, and shrink each to k rows with one and the same SRHT. "
            "Multiply what is left by a dense Cauchy matrix, scaled by (8/r) √(πt/2k)."
        ),
        promise=(
            "With r = O(d log d) rows, the ℓ₁ distortion is O(d (d + log n)^(1 + η) log d) for any "
            "η > 0, with constant probability."
        ),
        cost="O(n d log d)",
        departures=(
            "k = 2d ln d and t = 2d², rounded up to a power of two, follow the paper's "
            "experiments, as does the SRHT; the proof takes k = O(d + log n) and t = k^(2 + η). "
            "So small a k can lose rank inside a block, which no r repairs: on [I; 0], in 1 draw "
            "of 7 at d = 2, and in 1 to 4 of 100 for d from 3 to 16. A k above t/2 keeps any two "
            "rows of a block apart. " + _SHARED_DEPARTURES
        ),
        theory=Theory(
            rows="O(d log d)",
            distortion="O(d (d + log n)^(1 + η) log d)",
            sparsity="dense",
            log10_rows=bounds.polynomial_rows(1, 1),
            shape=lambda size: size.d * (size.d + math.log(size.n)) * bounds.log(size.d),
            conditioning="O(d^(3.5 + η) log^1.5 d)",
        ),
        breakage=breakages.SPREAD_SPIKE,
        options=(BLOCK, BLOCK_ROWS),
    )

    def _configure(self) -> None:
        d = self._columns_served()
        self._sign_period = block = self._settle_block(min(2 * d * d, int(BLOCK.high)))
        self._kept = min(block, self.options["block_rows"] or math.ceil(_experiment_rows(d)))
        self.options["block_rows"] = self._kept
        self._alignment = sampled_run_length(self._kept, block)

    @cached_property
    def _picks(self) -> Array:
        return sample_without_replacement(self._stream("rows"), self._sign_period, self._kept)

    @cached_property
    def _cauchy(self) -> Cauchy:
        return Cauchy(r=self.r, n=MAX_COLUMNS, seed=child_seed(self.seed, "fct2"))

    def _work_per_row(self, d: float) -> float:
        dense = self._kept / self._sign_period * self.r * (2 + d / 16)
        return 2 + max(d, WIDTH) * (1.5 + self._kept / self._alignment) + dense

    def _scratch_entries(self, d: int) -> int:
        width = self._panel_width(d)
        return (
            super()._scratch_entries(d) + self._kept * width + self._cauchy._scratch_entries(width)
        )

    def _add_panel(self, panel: Operand, start: int, out: Array) -> None:
        block, kept, width = self._sign_period, self._kept, out.shape[1]
        stop = start + panel.shape[0]
        step = block * max(1, _REDUCED_ENTRIES_A_BATCH // (kept * width))
        for first in range(start - start % block, stop, step):
            low, high = max(first, start), min(first + step, stop)
            reduced = aligned_zeros(-((first - high) // block) * kept, width)
            for at, runs, _, _ in self._transformed(panel[low - start : high - start], low, width):
                below = reduced[(at - first) // block * kept :]
                add_picked(runs, at, self._alignment, block, self._picks, below)
            self._cauchy._add_product(reduced, first // block * kept, out)
        out *= self._scale

    @property
    def _scale(self) -> float:
        """The SRHT's entries are ±1/√kept, and the inner sketch's own scale is taken out again."""
        factor = 8 / self.r * math.sqrt(math.pi * self._sign_period / 2)
        return factor / self._kept / self._cauchy.scale

    def _transposed_runs(self, Y: Array, first: int, count: int) -> Array:
        low, high = first // self._sign_period, (first + count - 1) // self._sign_period + 1
        reduced = np.empty(((high - low) * self._kept, Y.shape[1]))
        self._cauchy._fill_transposed(Y, low * self._kept, reduced)
        return self._unpicked(reduced * self._scale, first, count, self._picks)
