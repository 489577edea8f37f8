"""What a sketch does to the heavy part of a vector and to the light part, at many thresholds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.checks import Array, check_integer, check_real
from sketchkit.randomness import child_seed
from sketchkit.sketches.base import Sketch
from sketchkit.solvers.solution import lp_norm

Counts = Sequence[int] | Array
Draw = Callable[..., Sketch]  # draw(seed=…) gives one sketch of a family


@dataclass(frozen=True, eq=False)
class Part:
    """A vector v at each threshold, before and after sketching."""

    images: Array  # Sv, one row a threshold
    before: Array  # ‖v‖ₚ ÷ ‖y‖ₚ
    after: Array  # ‖Sv‖ₚ ÷ ‖y‖ₚ

    @property
    def keeps(self) -> Array:
        """‖Sv‖ₚ ÷ ‖v‖ₚ, or NaN where the part is empty."""
        return self.after / np.where(self.before > 0, self.before, np.nan)


@dataclass(frozen=True, eq=False)
class Splits:
    """y = heavy + light with the first `counts` rows heavy, scaled so that ‖y‖ₚ = 1."""

    counts: Array
    p: float
    heavy: Part
    light: Part
    whole_keeps: float  # from sketching y itself, not from adding its parts

    @property
    def heavy_share(self) -> Array:
        """The heavy rows' share of ‖y‖ₚᵖ."""
        return self.heavy.before**self.p

    @property
    def cross(self) -> Array:
        """2⟨S·heavy, S·light⟩, which completes ‖Sy‖₂² = ‖S·heavy‖₂² + ‖S·light‖₂² + cross."""
        return 2 * np.einsum("ij,ij->i", self.heavy.images, self.light.images)

    @property
    def squares_before(self) -> Array:
        """For each threshold, the heavy, light and cross terms of ‖y‖₂²; the last is 0."""
        cross = np.zeros(len(self.counts))
        return np.column_stack([self.heavy.before**2, self.light.before**2, cross])

    @property
    def squares_after(self) -> Array:
        """For each threshold, the heavy, light and cross terms of ‖Sy‖₂²."""
        return np.column_stack([self.heavy.after**2, self.light.after**2, self.cross])

    def at(self, count: int) -> int:
        """The position of the threshold that leaves `count` rows heavy."""
        return self.counts.tolist().index(count)


def count_ladder(most: int, *always: int, steps: int = 16) -> Array:
    """Counts from 0 to `most` that grow by factors, and `always` in place of any near them."""
    ladder = np.geomspace(1, max(most, 1), steps).round().astype(int)
    is_apart = np.abs(ladder[:, None] - np.array(always)) > 0.1 * ladder[:, None]
    return np.unique([0, *ladder[(ladder <= most) & is_apart.all(axis=1)], *always])


def split_sketch(S: Any, y: Array, order: Array, counts: Counts, *, p: float) -> Splits:
    """Sketch both parts of y, with the rows `order[:count]` heavy, for each of `counts` at once.

    The rows between two thresholds are sketched as one column. S is linear, so running sums from
    the left give the heavy parts and from the right the light ones, with no cancellation.
    """
    p, counts, n = check_real("p", p, 1, 2), np.asarray(counts), len(y)
    if counts.size == 0 or counts[0] < 0 or counts[-1] > n or (np.diff(counts) <= 0).any():
        raise ValueError(f"counts must increase from 0 to at most {n:,}; got {counts.tolist()}.")
    y = y / lp_norm(y, p)
    pieces = len(counts) + 1
    piece = np.empty(n, dtype=np.int32)
    piece[order] = np.repeat(np.arange(pieces), np.diff([0, *counts, n]))

    columns = np.column_stack([piece, np.full(n, pieces, dtype=np.int32)]).ravel()
    starts = np.arange(0, 2 * n + 1, 2, dtype=np.int32)
    images = (S @ scipy.sparse.csr_array((y.repeat(2), columns, starts), (n, pieces + 1))).T
    masses = np.bincount(piece, np.abs(y) ** p, pieces)

    def part(sketched: Array, mass: Array) -> Part:
        return Part(sketched, mass ** (1 / p), np.array([lp_norm(row, p) for row in sketched]))

    heavy = part(np.cumsum(images[:-2], axis=0), np.cumsum(masses[:-1]))
    light = part(np.cumsum(images[-2:0:-1], axis=0)[::-1], np.cumsum(masses[:0:-1])[::-1])
    return Splits(counts, p, heavy, light, lp_norm(images[-1], p))


@dataclass(frozen=True, eq=False)
class KeptShares:
    """‖Sv‖ₚ ÷ ‖v‖ₚ for each part v: one row a threshold, one column a draw of S."""

    counts: Array
    heavy: Array
    light: Array
    done: float

    @property
    def bands(self) -> tuple[Bands, Bands]:
        """Heavy, then light. An empty part has no draws, rather than failed ones."""
        heavy, light = (
            quartile_bands(self.counts, [row[~np.isnan(row)] for row in part])
            for part in (self.heavy, self.light)
        )
        return heavy, light


def kept_over_draws(
    draw: Draw, y: Array, order: Array, counts: Counts, *, p: float, draws: int, seed: int
) -> Iterator[KeptShares]:
    """What each part of one fixed y keeps under fresh sketches, with a record after each."""
    heavy, light = [], []
    for index in range(check_integer("draws", draws, 1)):
        splits = split_sketch(draw(seed=child_seed(seed, "draw", index)), y, order, counts, p=p)
        heavy.append(splits.heavy.keeps)
        light.append(splits.light.keeps)
        done = (index + 1) / draws
        yield KeptShares(splits.counts, np.column_stack(heavy), np.column_stack(light), done)
