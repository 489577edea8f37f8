"""Uniform row sampling, the baseline that every embedding should beat on hard matrices."""

from functools import cached_property

import numpy as np

from sketchkit.checks import Array
from sketchkit.randomness import Stream
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.breakages import IDENTITY_ON_TOP
from sketchkit.sketches.info import Breakage, SketchInfo, Theory
from sketchkit.sketches.operands import Operand, dense_tile, take_rows


def sample_without_replacement(stream: Stream, population: int, count: int) -> Array:
    """`count` numbers from range(population), in order. None repeats until all have been taken."""
    rounds, rest = divmod(count, population)
    if 4 * rest > population:
        chosen = stream.permutation(population)[:rest]
    else:
        seen: set[int] = set()
        drawn = 0
        while missing := rest - len(seen):
            fresh = stream.uniform(missing, start=drawn) * population
            seen.update(fresh.astype(np.int64).tolist())
            drawn += missing
        chosen = np.fromiter(seen, np.int64, rest)
    if rounds:
        chosen = np.concatenate([np.tile(np.arange(population), rounds), chosen])
    return np.sort(chosen)


class Uniform(Sketch):
    info = SketchInfo(
        name="uniform",
        label="Uniform sampling",
        source="The baseline of Clarkson et al. 2013, §6.2, and Li, Woodruff and Yasuda 2021, §6.4",
        norms=(1, 2),
        recipe="Keep r of the n rows of A, picked at random, and multiply them by (n/r)^(1/p).",
        promise=(
            "Nothing for a general matrix: a row that alone carries a direction is missed with "
            "probability 1 − r/n. It does well when no row matters much more than the others."
        ),
        cost="O(r d)",
        departures="Exactly r rows are drawn, without replacement. Rows repeat only when r > n.",
        theory=Theory(
            rows="Ω(n)",
            distortion="unbounded",
            sparsity="r/n on average",
            log10_rows=None,
            shape=None,
        ),
        breakage=Breakage(
            "Each of the d rows that matter is kept with probability r/n only.",
            IDENTITY_ON_TOP | {"d": 8, "r": 256, "p": 1.0},
            kappa=100,
        ),
        is_hashed=True,
    )

    @property
    def scale(self) -> float:
        return (self.n / self.r) ** (1 / self.p)

    @cached_property
    def _sampled(self) -> Array:
        return sample_without_replacement(self._stream(), self.n, self.r)

    def entries(self, start: int = 0, stop: int | None = None) -> tuple[Array, Array, Array]:
        rows = np.arange(*np.searchsorted(self._sampled, self._check_range(start, stop)))
        return rows, self._sampled[rows], np.full(len(rows), self.scale)

    def _columns(self, start: int, stop: int) -> Array:
        return self.scale * (self._sampled[:, None] == np.arange(start, stop))

    def _work_per_row(self, d: float) -> float:
        return self.r * (100 + 8 * d) / self.n

    def _scratch_entries(self, d: int) -> int:
        return 3 * self.r * d

    def _add_product(self, block: Operand, start: int, out: Array) -> None:
        rows, columns, values = self.entries(start, start + block.shape[0])
        out[rows] += values[:, None] * take_rows(block, columns - start)

    def _fill_transposed(self, Y: Operand, start: int, out: Array) -> None:
        rows, columns, values = self.entries(start, start + len(out))
        out.fill(0.0)
        if len(rows):
            kept = dense_tile(Y[rows[0] : rows[-1] + 1])
            np.add.at(out, columns - start, values[:, None] * kept)
