"""The search for a direction that makes ‖Nx‖ₚ/‖Dx‖ₚ large.

Maximising a norm over a ball has many local maxima. Many starts climb on coarse samples of the
rows, where a step is cheap, and the best few go on to climb on the fine ones. A sample has
peaks of its own, so where the ratio is nearly flat the search is done again without it.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.linalg

from sketchkit.analysis.shared.norms import image_norms
from sketchkit.analysis.shared.subspace import Outline, largest
from sketchkit.checks import Array
from sketchkit.kernels.smooth_ascent import climb_smoothly
from sketchkit.kernels.vertex_ascent import climb_vertices
from sketchkit.randomness import Stream


@dataclass(frozen=True)
class Effort:
    starts: int  # climbs on the coarse rows, for each of the two extremes
    finalists: int  # climbs on the fine rows
    tolerance: float  # for p > 1, the relative gain at which a fine climb stops
    flat_starts: int  # further climbs on the fine rows, where the ratio is nearly flat
    few_flat: float  # the rise that counts as flat in few columns, where those climbs are cheap
    proved_rank: int  # up to here the result is proved unasked
    proof_work: float  # the most multiply-adds for each extreme


EFFORTS = {
    "quick": Effort(6, 1, 1e-5, flat_starts=2, few_flat=0.35, proved_rank=0, proof_work=3e8),
    "standard": Effort(
        32, 3, 1e-8, flat_starts=10, few_flat=math.inf, proved_rank=4, proof_work=1.2e10
    ),
    "thorough": Effort(
        256, 12, 1e-10, flat_starts=64, few_flat=math.inf, proved_rank=5, proof_work=4e11
    ),
}

_WIDE = 32  # a climb costs about d³, so beyond this many columns there are fewer of them
_COARSE_TOLERANCE = 1e-4
_SAME_DIRECTION = 0.995  # a cosine
_SAME_HILL = 0.97
_SAME_BUMP = 0.9997
_TYPICAL = 15  # random directions, whose median ratio is the typical one
_FEW = 4
_CLOUD = 40
# A peak's rise is the logarithm of its ratio over the typical one. The coarse rows alone make
# peaks that rise by about 0.1, so one under this may be theirs.
_FLAT = 0.2
_FINE_NOISE = 3.0  # the same limit for a fine sample of m rows, in units of √(d/m)
_LEVEL = 1e-12  # a rise that is only rounding
_MOST_WALKED = 1 << 17  # entries; beyond this, vertices lie too close to be worth walking


class Quotient:
    """‖top · to_top · z‖ₚ/‖bottom · z‖ₚ. Points z are rows, in the coordinates of `bottom`."""

    def __init__(self, top: Outline, bottom: Outline, to_top: Array, p: float) -> None:
        self.top, self.bottom, self.p = top, bottom, p
        self.rounding = bottom.rounding
        to_top = to_top @ self.rounding
        self.to_top = to_top / np.abs(to_top).max()

    def peaks(self, hints: Array, effort: Effort) -> Array:
        """The best local maxima. The rows of `hints` are tried as starts beside our own."""
        p, d = self.p, len(self.rounding)
        N, D = self._pair(self.top.coarse, self.bottom.coarse)
        guesses = [self._rounded(hints), self.bottom.heavy @ self.rounding]
        starts = max(effort.finalists + 3, effort.starts * _WIDE // max(_WIDE, d))
        points = _climb(N, D, _starts(N, D, guesses, p, starts), p, _COARSE_TOLERANCE)
        hints = unit_rows(guesses[0])
        rough = _ratios(N, D, np.vstack([_noise(_TYPICAL, d), hints]), p)
        typical = np.sort(rough[:_TYPICAL])[_TYPICAL // 2]
        N, D = self._pair(self.top.fine, self.bottom.fine)
        ratios = _ratios(N, D, points, p)
        is_flat = ratios.max() < typical * math.exp(effort.few_flat if d <= _FEW else _FLAT)
        hints = hints[rough[_TYPICAL:] * math.exp(_FLAT) > ratios.max()]
        points = _best_distinct(points, ratios, effort.finalists)
        if ratios.max() > typical * math.exp(_FLAT / 2):  # or else they are the sample's peaks
            points = _climb(N, D, points, p, effort.tolerance)
        if is_flat:
            points = np.vstack([points, self._flat_peaks(N, D, [points, *guesses], effort)])
        elif len(hints):
            pool = np.vstack([points, hints])
            if (first := largest(_ratios(N, D, pool, p), 1))[0] >= len(points):
                points = np.vstack([pool[first], _climb(N, D, pool[first], p, effort.tolerance)])
        return points @ self.rounding.T

    def climb(self, points: Array, effort: Effort) -> Array:
        """The local maxima above these points."""
        N, D = self._pair(self.top.fine, self.bottom.fine)
        points = _climb(N, D, unit_rows(self._rounded(points)), self.p, effort.tolerance / 100)
        return points @ self.rounding.T

    def _rounded(self, points: Array) -> Array:
        return np.linalg.solve(self.rounding, points.T).T

    def _pair(self, top: Array, bottom: Array) -> tuple[Array, Array]:
        return _columns(top, self.to_top), _columns(bottom, self.rounding)

    def _flat_peaks(self, N: Array, D: Array, guesses: list[Array], effort: Effort) -> Array:
        """Peaks too low to be seen through a sample, found on rows that are finer than they are.

        A walk between vertices stalls on so gentle a slope, so p = 1 too begins with BFGS.
        """
        p, d = self.p, len(D)
        count = max(2, effort.flat_starts * _WIDE // max(_WIDE, d)) + 2 * (d <= _FEW)
        random = _noise(16 + 8 * count, d)
        pool = unit_rows(
            np.vstack([random, *guesses, _ellipsoid_peaks(N, D, p, random[: 2 * count])])
        )
        ratios = _ratios(N, D, pool, p)
        sampled = [len(side.fine) for side in (self.top, self.bottom) if side.whole]
        if sampled and _rise(ratios, len(random)) < _FINE_NOISE * math.sqrt(d / min(sampled)):
            N, D = self._pair(*(s.whole() if s.whole else s.fine for s in (self.top, self.bottom)))
            count = max(2, count // 3)
            pool = np.vstack([pool, unit_rows(_ellipsoid_peaks(N, D, p, random[: 2 * count]))])
            ratios = _ratios(N, D, pool, p)
        if (rise := _rise(ratios, len(random))) < _LEVEL:
            return pool[[np.argmax(ratios)]]

        def glide(points: Array, tolerance: float) -> Array:
            points = points.copy()
            climb_smoothly(N, D, p, points, 60 + 10 * d, tolerance * rise, 0.3 / rise)
            return unit_rows(points)

        def finish(points: Array) -> Array:
            if p == 1 and D.size <= _MOST_WALKED:
                return np.vstack([points, _climb(N, D, points, p, 0.0)])
            return glide(points, effort.tolerance / (1e3 if d <= _FEW else 1))

        def best(points: Array, count: int, same: float = _SAME_DIRECTION) -> Array:
            return _best_distinct(points, _ratios(N, D, points, p), count, same)

        hills = _best_distinct(pool, ratios, count, _SAME_HILL)
        bumps = _best_distinct(pool, ratios, 1 + count - len(hills), _SAME_BUMP)[1:]
        points = glide(_nudged(np.vstack([hills, bumps])), 1e-3)
        points = np.vstack([hills[:1], finish(best(points, effort.finalists, _SAME_BUMP))])
        if d > _FEW:
            return points
        # In few columns even random directions fall on the bumps of a hilltop, so try them all.
        cloud = _noise(_CLOUD, d) * np.geomspace(0.2, 0.02, _CLOUD)[:, None]
        near = unit_rows(best(points, 1) + np.vstack([cloud, -cloud]))
        return np.vstack([points, finish(best(near, effort.finalists + 2, _SAME_BUMP))])


def _rise(ratios: Array, random: int) -> float:
    """Of the best point, where the first so many are random."""
    return math.log(ratios.max() / np.median(ratios[:random]))


def _ellipsoid_peaks(N: Array, D: Array, p: float, random: Array) -> Array:
    """Directions near the top of the ratio's quadratic part, which is most of a flat ratio."""

    def form(columns: Array) -> Array:
        weights = (np.einsum("ji,ji->i", columns, columns) + 1e-60) ** (p / 2 - 1)
        return (columns * weights) @ columns.T

    axes = scipy.linalg.eigh(form(N), form(D), check_finite=False)[1].T[::-1]
    axes = axes * np.sign(axes @ random[0])[:, None]  # LAPACK's signs differ between machines
    fading = 0.6 ** np.arange(len(axes))
    return np.vstack([axes[:2], (random * fading) @ axes])


def _columns(rows: Array, transform: Array) -> Array:
    return np.ascontiguousarray(transform.T @ rows.T)


def _ratios(N: Array, D: Array, points: Array, p: float) -> Array:
    return image_norms(N.T, points, p) / image_norms(D.T, points, p)


def unit_rows(points: Array) -> Array:
    sizes = np.abs(points).max(axis=1, keepdims=True)
    points = (points / np.where(sizes > 0, sizes, 1.0))[sizes[:, 0] > 0]
    return np.ascontiguousarray(points / np.linalg.norm(points, axis=1, keepdims=True))


@lru_cache(maxsize=16)
def _noise(count: int, d: int) -> Array:
    return Stream(0, "search", "starts").normal((count, d))


def _nudged(points: Array) -> Array:
    """Off the exact ties of vertices and structured matrices, where rounding would steer."""
    return unit_rows(points + 1e-4 * _noise(*points.shape))


def _starts(N: Array, D: Array, guesses: list[Array], p: float, count: int) -> Array:
    """The most promising of the informed guesses, then random directions for variety."""
    d = len(N)
    heavy = N.T[largest(np.einsum("ji,ji->i", N, N), max(2 * d, count))]
    random = _noise(2 * count, d)
    pulled = np.sign(random[count:] @ N) @ N.T  # one step of the power method
    pool = unit_rows(np.vstack([*guesses, heavy, pulled]))
    pool = _nudged(pool)
    best = _best_distinct(pool, _ratios(N, D, pool, p), count - count // 4)
    return np.vstack([best, unit_rows(random[: count - len(best)])])


def _best_distinct(
    points: Array, ratios: Array, count: int, same: float = _SAME_DIRECTION
) -> Array:
    points = points[largest(ratios, len(ratios))]
    repeats = np.triu(np.abs(points @ points.T) > same, 1).any(axis=0)
    return points[~repeats][:count]


def _climb(N: Array, D: Array, points: Array, p: float, tolerance: float) -> Array:
    d, m = D.shape
    points = points.copy()
    if p == 1:
        sizes = np.sqrt(np.einsum("ji,ji->i", D, D))
        offsets = 1e-9 * sizes * (Stream(0, "search", "offsets").uniform(m) - 0.5)
        climb_vertices(N, D, offsets, points, 100 + 40 * d)
    else:
        climb_smoothly(N, D, p, points, 60 + 10 * d, tolerance, 1.0)
    return unit_rows(points)
