"""Sketches built on the Hadamard transform, and the subsampled randomized Hadamard transform."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.hadamard import add_picked, load_rows, spread_picked, transform
from sketchkit.kernels.lanes import WIDTH
from sketchkit.sketches import bounds, breakages
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.info import Breakage, SketchInfo, Theory
from sketchkit.sketches.operands import (
    Operand,
    aligned_empty,
    aligned_zeros,
    dense_tile,
    read_only,
    take_columns,
)
from sketchkit.sketches.uniform import sample_without_replacement

_ENTRIES_A_BUFFER = 2**16  # short runs are batched up to this
_MOST_ENTRIES_A_RUN = 2**19  # a wide matrix is cut into panels to stay under this
_LONGEST_SAMPLED_RUN = 2**15


def next_power_of_two(x: int) -> int:
    return 1 << (x - 1).bit_length()


def sampled_run_length(picks: int, period: int) -> int:
    """The length of the short transforms from which `picks` rows of a long one are finished.

    A row costs log(length) + picks/length steps. Powers of 8 suit the kernel best.
    """
    length = 8
    while 2 * length < picks:
        length *= 8
    return min(length, period, _LONGEST_SAMPLED_RUN)


class HadamardSketch(Sketch):
    """A sketch that starts by transforming aligned runs of `_alignment` rows, padded with zeros."""

    _sign_period = 0  # rows this far apart share a random sign; 0 for no signs

    @abstractmethod
    def _add_panel(self, panel: Operand, start: int, out: Array) -> None:
        """As `_add_product`, for some of the columns. `out` is padded to whole lanes."""

    @abstractmethod
    def _transposed_runs(self, Y: Array, first: int, count: int) -> Array:
        """S[:, first : first + count].T @ Y, for whole runs and a Y that is padded to lanes."""

    def _scratch_entries(self, d: int) -> int:
        return (2 * self._alignment + self.r) * self._panel_width(d)

    def _panel_width(self, d: int) -> int:
        return min(d + -d % WIDTH, max(WIDTH, _MOST_ENTRIES_A_RUN // self._alignment))

    def _add_product(self, block: Operand, start: int, out: Array) -> None:
        d = block.shape[1]
        width = self._panel_width(d)
        for first in range(0, d, width):
            panel = block if width >= d else take_columns(block, slice(first, first + width))
            used = panel.shape[1]
            padded = aligned_zeros(self.r, used + -used % WIDTH)
            self._add_panel(panel, start, padded)
            out[:, first : first + used] += padded[:, :used]

    def _fill_transposed(self, Y: Operand, start: int, out: Array) -> None:
        run, width = self._alignment, self._panel_width(out.shape[1])
        step = run * max(1, _ENTRIES_A_BUFFER // (run * width))
        for left in range(0, out.shape[1], width):
            panel = dense_tile(take_columns(Y, slice(left, left + width)))
            used = panel.shape[1]
            padded = aligned_zeros(self.r, used + -used % WIDTH)
            padded[:, :used] = panel
            for low in range(0, len(out), step):
                target = out[low : low + step, left : left + used]
                runs = self._transposed_runs(padded, start + low, len(target) + -len(target) % run)
                target[...] = runs[: len(target), :used]

    def _unpicked(self, Y: Array, first: int, count: int, picks: Array) -> Array:
        """The transpose of signing, transforming and picking, for `count` rows from `first` on."""
        runs = aligned_zeros(count, Y.shape[1])
        spread_picked(Y, first, self._alignment, self._sign_period, picks, runs)
        transform(runs, self._alignment)
        load_rows(read_only(runs), self._stream("signs").key, first, self._sign_period, runs)
        return runs

    def _transformed(
        self, panel: Operand, start: int, width: int
    ) -> Iterator[tuple[int, Array, int, Array]]:
        """(first row, transformed runs, first row, the rows of `panel` in them), batch by batch.

        The last is valid only for a sketch with no signs.
        """
        run, stop = self._alignment, start + panel.shape[0]
        begin, end = start - start % run, stop + -stop % run
        step = min(end - begin, run * max(1, _ENTRIES_A_BUFFER // (run * width)))
        scratch = aligned_empty(step, width)
        key = self._stream("signs").key
        for first in range(begin, end, step):
            buffer = scratch[: end - first]
            low, high = max(first, start), min(first + step, stop)
            if high - low < len(buffer):
                buffer.fill(0.0)
            # With signs, the plain rows are not used again, so a copy can be signed in place.
            room = buffer[low - first : high - first] if self._sign_period else None
            tile = dense_tile(panel[low - start : high - start], room)
            load_rows(tile, key, low, self._sign_period, buffer[low - first :])
            transform(buffer, run)
            yield first, buffer, low, tile


class Srht(HadamardSketch):
    info = SketchInfo(
        name="srht",
        label="Subsampled Hadamard (SRHT)",
        source="Tropp 2011, as used for the FJLT in Clarkson et al. 2013, §6.1",
        norms=(2, 2),
        recipe=(
            "Give each row of A a random sign, mix all rows with the Hadamard transform, and keep "
            "r of the mixed rows at random. Every entry of S is +1/√r or −1/√r."
        ),
        promise=(
            "With r = O((d + log n) log d/ε²) rows, every ℓ₂ length in the subspace is kept within "
            "1 ± ε, with constant probability."
        ),
        cost="O(n d log r)",
        departures=(
            "A is padded with zero rows up to a power of two. Rows are kept without replacement, "
            "and repeat only when r exceeds that power."
        ),
        theory=Theory(
            rows="O((d + log n) log d/ε²)",
            distortion="1 + ε",
            sparsity="dense",
            log10_rows=lambda goal: bounds.over_epsilon_squared(_srht_rows(goal.n, goal.d), goal),
            shape=lambda size: bounds.two_sided(_srht_rows(size.n, size.d), size.r),
            conditioning="O(√n · d)",
        ),
        breakage=Breakage(
            "The first d columns of the Hadamard matrix have only d kinds of row, and a sample of "
            "far fewer than d ln d rows misses one kind.",
            breakages.IDENTITY_ON_TOP | {"d": 32, "r": 48, "p": 2.0},
            kappa=100,
        ),
    )

    def _configure(self) -> None:
        self._sign_period = next_power_of_two(self.n)
        self._alignment = sampled_run_length(self.r, self._sign_period)

    @cached_property
    def _picks(self) -> Array:
        return sample_without_replacement(self._stream("rows"), self._sign_period, self.r)

    def _work_per_row(self, d: float) -> float:
        return 2 + max(d, WIDTH) * (1.5 + self.r / self._alignment)

    def _add_panel(self, panel: Operand, start: int, out: Array) -> None:
        for first, runs, _, _ in self._transformed(panel, start, out.shape[1]):
            add_picked(runs, first, self._alignment, self._sign_period, self._picks, out)
        out /= np.sqrt(self.r)

    def _transposed_runs(self, Y: Array, first: int, count: int) -> Array:
        return self._unpicked(Y, first, count, self._picks) / np.sqrt(self.r)


def _srht_rows(n: int, d: int) -> float:
    return (d + math.log(n)) * bounds.log(d)
